// The gas between two cylinders, of radii 1 and 2. To mesh it, run
//
//     gmsh -2 couette_cylinders.geo
//
// and add `-setnumber n 24` for cells of half the size.
DefineConstant[ n = 12 ];  // cells across the gap, and along each quarter of a circle

Point(100) = {0, 0, 0};

// Four spokes (21 to 24) run from the inner cylinder to the outer.
x[] = {1, 0, -1, 0};
y[] = {0, 1, 0, -1};
For k In {1:4}
  Point(k) = {x[k - 1], y[k - 1], 0};
  Point(10 + k) = {2 * x[k - 1], 2 * y[k - 1], 0};
  Line(20 + k) = {k, 10 + k};
EndFor

// Two arcs and two spokes bound each quarter of the ring.
For k In {1:4}
  next = k % 4 + 1;
  Circle(k) = {k, 100, next};
  Circle(10 + k) = {10 + k, 100, 10 + next};
  Curve Loop(k) = {20 + k, 10 + k, -(20 + next), -k};
  Plane Surface(k) = {k};
EndFor

// Each quarter is a grid of quadrilaterals. The count is of nodes, one more than of cells.
Transfinite Curve{:} = n + 1;
Transfinite Surface{:};
Recombine Surface{:};

// The case file gives each Physical Curve a boundary condition, by its name. Gmsh saves only what
// is in a physical group, so the gas needs one too.
Physical Curve("inner") = {1:4};
Physical Curve("outer") = {11:14};
Physical Surface("gas") = {1:4};
