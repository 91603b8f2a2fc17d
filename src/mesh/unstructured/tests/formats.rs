use super::*;

fn same_mesh(a: &Unstructured, b: &Unstructured) -> bool {
    let (a, b) = (a.fingerprint(), b.fingerprint());
    a.0 == b.0 && a.1.iter().zip(b.1).all(|(a, b)| (a / b - 1.0).abs() < 1e-12)
}

#[test]
fn every_format_gives_the_mixed_cube() {
    for format in CUBES {
        let mesh = read(cube(format));
        let count = |shape| (0..mesh.cell_count()).filter(|&at| mesh.shape(at) == shape).count();
        assert_eq!(Shape::ALL.map(count), [0, 0, 86, 2, 8, 2], "{format}");
        assert!((check(&mesh) - 1.0).abs() < 1e-14);
        assert_eq!(mesh.bounds(), [[0.0, 1.0]; 3]);
        assert_eq!(mesh.boundary_names(), ["left", "right", "bottom", "top", "back", "front"]);
        for side in 0..6 {
            let mut normal = [0.0; 3];
            normal[side / 2] = [-1.0, 1.0][side % 2];
            for &(cell, index) in mesh.boundary_faces(side) {
                assert_eq!(mesh.face(cell as usize, index as usize).normal, normal);
            }
        }
    }
    for (a, b) in [("22", "22_binary"), ("22", "22_second_order"), ("41", "41_binary")] {
        assert!(same_mesh(&read(cube(a)), &read(cube(b))), "{b}");
    }
}

#[test]
fn an_untidy_file_is_read() {
    let mesh = scaled(SQUARE.as_bytes(), 2.0).unwrap();
    assert_eq!((mesh.dims(), mesh.cell_count(), mesh.part.cells.points.len()), (2, 2, 4));
    assert_eq!(check(&mesh), 4.0);
    assert_eq!(mesh.bounds(), [[0.0, 2.0], [0.0, 2.0], [0.0, 0.0]]);
    assert_eq!(mesh.boundary_names(), ["3", "hot wall"]);
    let wall = mesh.boundary_faces(1).iter();
    let wall = wall.map(|&(cell, index)| mesh.face(cell as usize, index as usize).centre);
    assert!(wall.eq([[2.0, 1.0, 0.0], [1.0, 0.0, 0.0]]));
    for cell in 0..2 {
        assert_eq!(mesh.element_number(cell), [50, 60][mesh.file_order()[cell] as usize]);
    }
}

#[test]
fn line_endings_marks_and_other_sections_change_nothing() {
    for text in [SQUARE.to_owned(), String::from_utf8(cube("41")).unwrap()] {
        let marked = format!("\u{feff}{text}");
        for variant in [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n").into(),
            text.trim_end().into(),
            format!("$Comments\n$Nodes\n$EndComments\n{text}$Periodic\n0\n$EndPeriodic\n").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into(),
        ] {
            assert!(same_mesh(&read(&text), &read(variant)));
        }
    }
}

/// Packs the words of a template: `i` marks an integer, `s` a size and `r` a real.
fn binary(template: &str, big_endian: bool, size_width: usize) -> Vec<u8> {
    let number = |word: &str| {
        let value: u8 = word[1..].parse().unwrap();
        let mut bytes = match &word[..1] {
            "i" => i32::from(value).to_le_bytes().to_vec(),
            "s" => u64::from(value).to_le_bytes()[..size_width].to_vec(),
            _ => f64::from(value).to_le_bytes().to_vec(),
        };
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let line = |line: &str| match line.starts_with(['i', 's']) {
        true => line.split(' ').flat_map(number).chain([b'\n']).collect(),
        false => format!("{line}\n").into_bytes(),
    };
    template.lines().flat_map(line).collect()
}

#[test]
fn binary_files_have_either_byte_order() {
    // Node 10 begins with the byte of a line ending.
    let two = "$MeshFormat\n2.2 1 8\ni1\n$EndMeshFormat\n$Nodes\n3\ni10 r0 r0 r0 i2 r1 r0 r0 i3 \
               r0 r1 r0\n$EndNodes\n$Elements\n4\ni2 i1 i0 i1 i10 i2 i3 i1 i3 i1 i2 i1 i10 i2 i3 \
               i1 i2 i3 i4 i1 i3 i10\n$EndElements";
    let four = "$MeshFormat\n4.1 1 WIDTH\ni1\n$EndMeshFormat\n$Entities\ns0 s1 s0 s0 i5 r0 r0 r0 \
                r1 r1 r0 s1 i1 s0\n$EndEntities\n$Nodes\ns1 s3 s1 s3 i2 i1 i0 s3 s1 s2 s3 r0 r0 \
                r0 r1 r0 r0 r0 r1 r0\n$EndNodes\n$Elements\ns2 s4 s1 s4 i2 i1 i2 s1 s1 s1 s2 s3 \
                i1 i5 i1 s3 s2 s1 s2 s3 s2 s3 s4 s3 s1\n$EndElements";
    let text = read(single(Shape::Triangle, &[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]));
    for big_endian in [false, true] {
        assert!(same_mesh(&text, &read(binary(two, big_endian, 4))));
        for width in [4, 8] {
            let four = four.replace("WIDTH", &width.to_string());
            assert!(same_mesh(&text, &read(binary(&four, big_endian, width))));
        }
    }
}

#[test]
fn the_fingerprint_tells_meshes_apart() {
    let mesh = read(SQUARE);
    for (from, to) in [
        ("30 1 1 3", "30 1 1.000000001 3"),
        ("5 1 2 3", "5 1 2 7"),
        ("hot wall", "cold wall"),
        ("10 40 30", "40 30 10"),
    ] {
        assert!(!same_mesh(&mesh, &read(SQUARE.replace(from, to))), "{to}");
    }
    assert!(!same_mesh(&mesh, &scaled(SQUARE.as_bytes(), 1.000001).unwrap()));
}
