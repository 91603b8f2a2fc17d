// A quarter of a round tube of radius 1, along x. To mesh it, run
//
//     gmsh -3 tube.geo
//
// and add `-setnumber size 0.07` for smaller cells, or `-setnumber length 5` for a longer tube.
DefineConstant[ size = 0.135, length = 1 ];

// The inlet is three blocks of four sides: a core, and two between the core and the wall.
Point(1) = {0, 0, 0};
Point(2) = {0, 0.6, 0};  Point(3) = {0, 0.5, 0.5};              Point(4) = {0, 0, 0.6};
Point(5) = {0, 1, 0};    Point(6) = {0, Sqrt(0.5), Sqrt(0.5)};  Point(7) = {0, 0, 1};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Circle(5) = {5, 1, 6};  Circle(6) = {6, 1, 7};
Line(7) = {2, 5};  Line(8) = {3, 6};  Line(9) = {4, 7};
Curve Loop(1) = {1, 2, 3, 4};    Plane Surface(1) = {1};
Curve Loop(2) = {7, 5, -8, -2};  Plane Surface(2) = {2};
Curve Loop(3) = {8, 6, -9, -3};  Plane Surface(3) = {3};

// Each block is a grid of quadrilaterals. The counts are of nodes, one more than of cells.
n = Ceil(Pi / 4 / size);
Transfinite Curve{1:6} = n + 1;
Transfinite Curve{7:9} = Ceil(n / 2) + 1;
Transfinite Surface{1:3};
Recombine Surface{1:3};

// Sweeping them along x makes hexahedra. Each list holds the far end, the volume, and then the
// sides in the order of the curve loop.
layers = Ceil(length / size);
core[] = Extrude {length, 0, 0} { Surface{1}; Layers{layers}; Recombine; };
low[] = Extrude {length, 0, 0} { Surface{2}; Layers{layers}; Recombine; };
high[] = Extrude {length, 0, 0} { Surface{3}; Layers{layers}; Recombine; };

// The case file gives each Physical Surface a boundary condition, by its name. Gmsh saves only what
// is in a physical group, so the gas needs one too.
Physical Surface("inlet") = {1:3};
Physical Surface("outlet") = {core[0], low[0], high[0]};
Physical Surface("wall") = {low[3], high[3]};
Physical Surface("symmetry") = {core[2], core[5], low[2], high[4]};
Physical Volume("gas") = {core[1], low[1], high[1]};
