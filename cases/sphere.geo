// The gas around a quarter of a sphere of diameter 1. To mesh it, run
//
//     gmsh -3 sphere.geo
//
// and add `-setnumber size 0.05` for cells of half the size.
DefineConstant[ size = 0.1 ];  // of the cells along the body

r = 0.5;
Point(100) = {0, 0, 0};

// Eight points of the sphere (1 to 8) face the eight corners of the outer box (11 to 18).
a = r / Sqrt(2);
b = r / Sqrt(3);
Point(1) = {-r, 0, 0};  Point(2) = {-a, a, 0};  Point(3) = {-b, b, b};  Point(4) = {-a, 0, a};
Point(5) = {r, 0, 0};   Point(6) = {a, a, 0};   Point(7) = {b, b, b};   Point(8) = {a, 0, a};
Point(11) = {-3, 0, 0};  Point(12) = {-3, 3, 0};  Point(13) = {-3, 3, 3};  Point(14) = {-3, 0, 3};
Point(15) = {4, 0, 0};   Point(16) = {4, 3, 0};   Point(17) = {4, 3, 3};   Point(18) = {4, 0, 3};

// Spokes (41 to 48) join each pair.
For k In {1:8}
  Line(40 + k) = {k, 10 + k};
EndFor

// Each arc of the sphere (1 to 11) faces an edge of the box (21 to 31), and a surface (21 to 31)
// spans the gap between them.
from[] = {1, 2, 3, 4, 5, 6, 7, 8, 2, 3, 4};
to[] = {2, 3, 4, 1, 6, 7, 8, 5, 6, 7, 8};
For k In {1:11}
  p = from[k - 1];
  q = to[k - 1];
  Circle(k) = {p, 100, q};
  Line(20 + k) = {10 + p, 10 + q};
  Curve Loop(20 + k) = {k, 40 + q, -(20 + k), -(40 + p)};
  Surface(20 + k) = {20 + k};
EndFor

// Each patch of the sphere (1 to 4) faces a side of the box (11 to 14), with a block of gas between.
Curve Loop(1) = {1, 2, 3, 4};      Curve Loop(11) = {21, 22, 23, 24};
Curve Loop(2) = {5, 6, 7, 8};      Curve Loop(12) = {25, 26, 27, 28};
Curve Loop(3) = {2, 10, -6, -9};   Curve Loop(13) = {22, 30, -26, -29};
Curve Loop(4) = {3, 11, -7, -10};  Curve Loop(14) = {23, 31, -27, -30};
Surface Loop(1) = {1, 11, 21, 22, 23, 24};
Surface Loop(2) = {2, 12, 25, 26, 27, 28};
Surface Loop(3) = {3, 13, 22, 30, 26, 29};
Surface Loop(4) = {4, 14, 23, 31, 27, 30};
For k In {1:4}
  Surface(k) = {k} In Sphere{100};
  Plane Surface(10 + k) = {10 + k};
  Volume(k) = {k};
EndFor

// Each block is a grid of hexahedra. The counts are of nodes, one more than of cells.
n = Ceil(Pi / 4 * r / size);
layers = 5 * n;  // the loads depend on these more than on n
Transfinite Curve{1:8, 21:28} = n + 1;
Transfinite Curve{9:11, 29:31} = 2 * n + 1;
Transfinite Curve{41:48} = layers + 1 Using Progression 30 ^ (1 / layers);  // cells grow thirtyfold
Transfinite Surface{:};
Recombine Surface{:};
Transfinite Volume{:};

// The case file gives each Physical Surface a boundary condition, by its name. Gmsh saves only what
// is in a physical group, so the gas needs one too.
Physical Surface("farfield") = {11:14};
Physical Surface("symmetry") = {21, 25, 29, 24, 28, 31};
Physical Surface("body") = {1:4};
Physical Volume("gas") = {1:4};
