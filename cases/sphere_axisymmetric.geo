// The gas around a sphere of diameter 1, above the axis. To mesh it, run
//
//     gmsh -2 sphere_axisymmetric.geo
//
// and add `-setnumber size 0.05` for cells of half the size.
DefineConstant[ size = 0.1 ];  // of the cells along the body

// Four points of the sphere (1 to 4) face the four corners of the outer box (11 to 14).
r = 0.5;
a = r / Sqrt(2);
Point(100) = {0, 0, 0};
Point(1) = {-r, 0, 0};   Point(2) = {-a, a, 0};   Point(3) = {a, a, 0};   Point(4) = {r, 0, 0};
Point(11) = {-3, 0, 0};  Point(12) = {-3, 3, 0};  Point(13) = {4, 3, 0};  Point(14) = {4, 0, 0};
For k In {1:4}
  Line(20 + k) = {k, 10 + k};
EndFor
For k In {1:3}
  Circle(k) = {k, 100, k + 1};
  Line(10 + k) = {10 + k, 11 + k};
  Curve Loop(k) = {k, 21 + k, -(10 + k), -(20 + k)};
  Plane Surface(k) = {k};
EndFor

// Each block is a grid of quadrilaterals. The counts are of nodes, one more than of cells.
n = Ceil(Pi / 4 * r / size);
layers = 5 * n;
Transfinite Curve{1, 3, 11, 13} = n + 1;
Transfinite Curve{2, 12} = 2 * n + 1;
Transfinite Curve{21:24} = layers + 1 Using Progression 30 ^ (1 / layers);  // cells grow thirtyfold
Transfinite Surface{:};
Recombine Surface{:};

// The axis needs no group.
Physical Curve("farfield") = {11:13};
Physical Curve("body") = {1:3};
Physical Surface("gas") = {1:3};
