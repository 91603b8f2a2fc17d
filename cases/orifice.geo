// The gas in and around a round hole of radius 1 in a plate, above the axis. To mesh it, run
//
//     gmsh -2 orifice.geo
//
// and add `-setnumber length 10` for a tube, or `-setnumber size 0.02` for smaller cells.
DefineConstant[ size = 0.04, length = 0.005, far = 16 ];

// The cells are smallest at the two lips (3 and 4), and grow a hundredfold towards the vessels' edges.
Point(1) = {-far, 0, 0, 100 * size};
Point(2) = {0, far, 0, 100 * size};
Point(3) = {0, 1, 0, size};
Point(4) = {length, 1, 0, size};
Point(5) = {length, far / 2, 0, 50 * size};
Point(6) = {length + far / 2, 0, 0, 50 * size};
Point(7) = {length, 0, 0, 4 * size};
Point(8) = {0, 0, 0, 4 * size};
Circle(1) = {1, 8, 2};
Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 5};
Circle(5) = {5, 7, 6};
Line(6) = {6, 7};  Line(7) = {7, 8};  Line(8) = {8, 1};
Line(9) = {3, 8};  Line(10) = {4, 7};
Curve Loop(1) = {1, 2, 9, 8};      Plane Surface(1) = {1};
Curve Loop(2) = {3, 10, 7, -9};    Plane Surface(2) = {2};
Curve Loop(3) = {4, 5, 6, -10};    Plane Surface(3) = {3};

// The hole itself is a grid of quadrilaterals, which is finer at its wall and its ends.
Transfinite Curve{9, 10} = Ceil(0.5 / size) + 1 Using Progression 4 ^ (2 * size);
Transfinite Curve{3, 7} = Ceil(0.5 * Sqrt(length) / size) + 1 Using Bump 0.2;
Transfinite Surface{2};
Recombine Surface{1:3};
Mesh.RecombinationAlgorithm = 0;

// The axis needs no group.
Physical Curve("vessel") = {1};
Physical Curve("plate") = {2:4};
Physical Curve("outlet") = {5};
Physical Surface("gas") = {1:3};
