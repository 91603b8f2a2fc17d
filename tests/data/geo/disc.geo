// A disc of radius 1, whose rim has 12 edges.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Transfinite Curve{1} = 13;
Physical Curve("rim") = {1};
Physical Surface("gas") = {1};
