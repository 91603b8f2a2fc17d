// A round vessel, 100 mm long and across, with a hole of 4 mm in one end. Above the axis, in millimetres. To mesh it, run
//
//     gmsh -2 vessel.geo
//
// and add `-setnumber size 0.3` for smaller cells.
DefineConstant[ size = 0.5 ];

// The cells are smallest at the lips of the hole (4 and 5), in a plate of 0.2 mm.
Point(1) = {-100, 0, 0, 40 * size};
Point(2) = {-100, 50, 0, 40 * size};
Point(3) = {0, 50, 0, 40 * size};
Point(4) = {0, 2, 0, size};
Point(5) = {0.2, 2, 0, size};
Point(6) = {0.2, 10, 0, 8 * size};
Point(7) = {10.2, 0, 0, 8 * size};
Point(8) = {0.2, 0, 0, size};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 5};  Line(5) = {5, 6};
Circle(6) = {6, 8, 7};
Line(7) = {7, 8};  Line(8) = {8, 1};
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};
Recombine Surface{1};

// The axis needs no group.
Physical Curve("walls") = {1:5};
Physical Curve("outlet") = {6};
Physical Surface("gas") = {1};
