use super::*;

const CUBE: [Point; 8] = [
    [0.0, 0.0, 0.0],
    [1.0, 0.0, 0.0],
    [1.1, 0.9, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
    [1.0, 0.0, 1.0],
    [1.1, 0.9, 1.02],
    [0.0, 1.0, 1.0],
];

fn boundary_area(mesh: &Unstructured) -> f64 {
    let faces = mesh.boundary_faces(0).iter();
    faces.map(|&(cell, index)| mesh.face(cell as usize, index as usize).area).sum()
}

#[test]
fn every_shape_keeps_its_volume_through_uneven_splits() {
    let corners: [&[usize]; 6] = [
        &[0, 1, 3],
        &[0, 1, 2, 3],
        &[0, 1, 3, 4],
        &[0, 1, 2, 3, 4, 5, 6, 7],
        &[0, 1, 3, 4, 5, 7],
        &[0, 1, 2, 3, 4],
    ];
    for (shape, corners) in Shape::ALL.into_iter().zip(corners) {
        let points: Vec<_> = corners.iter().map(|&corner| CUBE[corner]).collect();
        let mut mesh = read(single(shape, &points));
        let (volume, area) = (check(&mesh), boundary_area(&mesh));
        for stride in [1, 3, 7, 5] {
            let marks: Vec<_> = (0..mesh.cell_count()).map(|cell| cell % stride == 0).collect();
            mesh = mesh.split(&marks).unwrap();
            assert!((check(&mesh) / volume - 1.0).abs() < 1e-13, "{shape:?}");
            assert!((boundary_area(&mesh) / area - 1.0).abs() < 1e-4, "{shape:?}");
            assert_eq!(mesh.overview.chambers.len(), 1);
        }
        assert!((0..mesh.cell_count()).any(|cell| mesh.face_count(cell) > mesh.side_count(cell)));
    }
}

#[test]
fn a_cell_that_cannot_hold_its_children_is_refused() {
    let dart = [CUBE[0], CUBE[1], [0.1, 0.1, 0.0], CUBE[3]];
    let refusal = read(single(Shape::Quadrilateral, &dart)).split(&[true]).unwrap_err();
    assert!(refusal.contains("element 1 "), "{refusal}");
}
