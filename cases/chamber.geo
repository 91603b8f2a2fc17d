// A round vacuum chamber above its axis, in millimetres: a feed tube at the left, and the neck of a pump at the
// right. To mesh it, run
//
//     gmsh -2 chamber.geo
//
// and add `-setnumber size 8` for smaller cells.
DefineConstant[ size = 16, length = 400, radius = 150, feed = 8, port = 50, neck = 100 ];

Point(1) = {-4 * feed, 0, 0, size / 8};
Point(2) = {length + neck, 0, 0, size / 2};
Point(3) = {length + neck, port, 0, size / 2};
Point(4) = {length, port, 0, size / 3};
Point(5) = {length, radius, 0, size};
Point(6) = {0, radius, 0, size};
Point(7) = {0, feed, 0, size / 8};
Point(8) = {-4 * feed, feed, 0, size / 8};
Point(9) = {length / 2, 0, 0, size};
Line(1) = {9, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 5};  Line(5) = {5, 6};
Line(6) = {6, 7};  Line(7) = {7, 8};  Line(8) = {8, 1};  Line(9) = {1, 9};
Curve Loop(1) = {1:9};
Plane Surface(1) = {1};
Recombine Surface{1};

// The axis needs no group, and `boundary.default` takes the walls.
Physical Curve("feed") = {8};
Physical Curve("port") = {2};
Physical Curve("walls") = {3:7};
Physical Surface("gas") = {1};
