// A conical nozzle and the start of its plume, above the axis, in radii of its throat. To mesh it, run
//
//     gmsh -2 micro_nozzle.geo
//
// and add `-setnumber size 0.1` for cells of half the size.
DefineConstant[ size = 0.2 ];

// It narrows at 45 degrees, and widens at 20 to 16 times the area of the throat.
lip = 3 / Tan(Pi / 9);
Point(1) = {-6, 0, 0, 5 * size};     Point(2) = {-6, 4, 0, 5 * size};
Point(3) = {-3, 4, 0, 4 * size};     Point(4) = {0, 1, 0, 0.5 * size};
Point(5) = {lip, 4, 0, 2 * size};    Point(6) = {lip, 8, 0, 10 * size};
Point(7) = {lip + 6, 8, 0, 10 * size};
Point(8) = {lip + 6, 0, 0, 8 * size};
Point(9) = {0, 0, 0, size};
For k In {1:9}
  Line(k) = {k, k % 9 + 1};
EndFor
Curve Loop(1) = {1:9};
Plane Surface(1) = {1};
Recombine Surface{1};

// The axis needs no group.
Physical Curve("plenum") = {1};
Physical Curve("nozzle") = {2:5};
Physical Curve("space") = {6, 7};
Physical Surface("gas") = {1};
