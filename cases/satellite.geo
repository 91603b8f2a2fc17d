// The gas around a cube of side 1. To mesh it, run
//
//     gmsh -3 satellite.geo
//
// and add `-setnumber n 10` for 6,000 cells.
DefineConstant[ n = 5 ];  // the cells along an edge, and out to the far box

// The corners of the cube (1 to 8) face those of a box that is five times as large (11 to 18).
x[] = {-1, 1, 1, -1, -1, 1, 1, -1};
y[] = {-1, -1, 1, 1, -1, -1, 1, 1};
For k In {1:8}
  z = k > 4 ? 1 : -1;
  Point(k) = {0.5 * x[k - 1], 0.5 * y[k - 1], 0.5 * z};
  Point(10 + k) = {2.5 * x[k - 1], 2.5 * y[k - 1], 2.5 * z};
  Line(40 + k) = {k, 10 + k};
EndFor

// Each edge of the cube (1 to 12) faces one of the box (21 to 32), and a surface spans the gap.
from[] = {1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4};
to[] = {2, 3, 4, 1, 6, 7, 8, 5, 5, 6, 7, 8};
For k In {1:12}
  p = from[k - 1];
  q = to[k - 1];
  Line(k) = {p, q};
  Line(20 + k) = {10 + p, 10 + q};
  Curve Loop(20 + k) = {k, 40 + q, -(20 + k), -(40 + p)};
  Plane Surface(20 + k) = {20 + k};
EndFor

// Each side of the cube (1 to 6) faces one of the box (11 to 16), with a block of gas between.
edges[] = {1, 2, 3, 4,  5, 6, 7, 8,  1, 10, -5, -9,  2, 11, -6, -10,  3, 12, -7, -11,  4, 9, -8, -12};
For k In {1:6}
  own[] = edges[{4 * k - 4:4 * k - 1}];
  For j In {0:3}
    outer[j] = own[j] + (own[j] > 0 ? 20 : -20);
  EndFor
  Curve Loop(k) = {own[]};         Plane Surface(k) = {k};
  Curve Loop(10 + k) = {outer[]};  Plane Surface(10 + k) = {10 + k};
  Surface Loop(k) = {k, 10 + k, Abs(outer[])};
  Volume(k) = {k};
EndFor

// Each block is a grid of hexahedra. The counts are of nodes, one more than of cells.
Transfinite Curve{1:12, 21:32} = n + 1;
Transfinite Curve{41:48} = n + 1 Using Progression 6 ^ (1 / n);
Transfinite Surface{:};
Recombine Surface{:};
Transfinite Volume{:};

Physical Surface("body") = {1:6};
Physical Surface("farfield") = {11:16};
Physical Volume("gas") = {1:6};
