// Half of a plane channel of height 1, from its middle plane to one wall. To mesh it, run
//
//     gmsh -2 poiseuille.geo
//
// and add `-setnumber n 16` for cells of half the size.
DefineConstant[ n = 8, length = 10 ];  // n cells across the half

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, 0.5, 0};
Point(4) = {0, 0.5, 0};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// A grid of quadrilaterals, long in the direction in which the flow changes slowly. The counts are
// of nodes, one more than of cells.
Transfinite Curve{1, 3} = Ceil(0.375 * n * length) + 1;
Transfinite Curve{2, 4} = n + 1;
Transfinite Surface{1};
Recombine Surface{1};

// The case file gives each Physical Curve a boundary condition, by its name. Gmsh saves only what
// is in a physical group, so the gas needs one too.
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("symmetry") = {1};
Physical Surface("gas") = {1};
