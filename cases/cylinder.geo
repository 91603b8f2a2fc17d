// The gas around the upper half of a cylinder of diameter 1. To mesh it, run
//
//     gmsh -2 cylinder.geo
//
// and add `-setnumber size 0.025` for cells of half the size.
DefineConstant[ size = 0.05 ];  // of the cells along the body

r = 0.5;
Point(1) = {0, 0, 0};

// The body, from front to back, in three arcs.
d = r / Sqrt(2);
Point(2) = {-r, 0, 0};  Point(3) = {-d, d, 0};  Point(4) = {d, d, 0};  Point(5) = {r, 0, 0};
Circle(1) = {2, 1, 3};  Circle(2) = {3, 1, 4};  Circle(3) = {4, 1, 5};

// The outer box.
Point(6) = {-4, 0, 0};  Point(7) = {-4, 5, 0};  Point(8) = {6, 5, 0};  Point(9) = {6, 0, 0};
Line(4) = {6, 7};  Line(5) = {7, 8};  Line(6) = {8, 9};

// Spokes from the body to the box cut the gas into three blocks of four sides.
Line(7) = {2, 6};  Line(8) = {3, 7};  Line(9) = {4, 8};  Line(10) = {5, 9};
For k In {1:3}
  Curve Loop(k) = {k, 7 + k, -(3 + k), -(6 + k)};
  Plane Surface(k) = {k};
EndFor

// Each block is a grid of quadrilaterals. The counts are of nodes, one more than of cells.
n = Ceil(Pi / 4 * r / size);
layers = 4 * n;
Transfinite Curve{1, 3, 4, 6} = n + 1;
Transfinite Curve{2, 5} = 2 * n + 1;
Transfinite Curve{7:10} = layers + 1 Using Progression 24 ^ (1 / layers);  // cells grow 24-fold
Transfinite Surface{1:3};
Recombine Surface{1:3};

// The case file gives each Physical Curve a boundary condition, by its name. Gmsh saves only what
// is in a physical group, so the gas needs one too.
Physical Curve("farfield") = {4, 5, 6};
Physical Curve("symmetry") = {7, 10};
Physical Curve("body") = {1, 2, 3};
Physical Surface("gas") = {1:3};
