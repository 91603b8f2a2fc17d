// The gas around the upper half of a cylinder of diameter 1, in cells that are thin at the wall.
DefineConstant[ reach = 2.5, front = 12, back = 6, layers = 24, growth = 1.2 ];

Point(1) = {0, 0, 0};
Point(2) = {-0.5, 0, 0};    Point(3) = {0, 0.5, 0};            Point(4) = {0.5, 0, 0};
Point(5) = {-reach, 0, 0};  Point(6) = {0, 1.4 * reach, 0};    Point(7) = {reach, 0, 0};
Circle(1) = {2, 1, 3};      Circle(2) = {3, 1, 4};
Ellipse(3) = {5, 1, 6, 6};  Ellipse(4) = {6, 1, 6, 7};
Line(5) = {2, 5};           Line(6) = {3, 6};                  Line(7) = {4, 7};
Curve Loop(1) = {1, 6, -3, -5};  Plane Surface(1) = {1};
Curve Loop(2) = {2, 7, -4, -6};  Plane Surface(2) = {2};

Transfinite Curve{1, 3} = front + 1;
Transfinite Curve{2, 4} = back + 1;
Transfinite Curve{5:7} = layers + 1 Using Progression growth;
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

Physical Curve("farfield") = {3, 4};
Physical Curve("symmetry") = {5, 7};
Physical Curve("body") = {1, 2};
Physical Surface("gas") = {1, 2};
