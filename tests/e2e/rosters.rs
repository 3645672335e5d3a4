use crate::support::*;

fn import(client: &Client, file: impl AsRef<[u8]>) -> Value {
    client.post("users/import", file).expect(200).json()
}

fn column(enrolment: &Value, field: &str) -> Vec<String> {
    enrolment["users"]
        .as_array()
        .unwrap()
        .iter()
        .map(|user| user[field].as_str().unwrap_or_default().to_owned())
        .collect()
}

#[test]
fn a_roster_reads_alike_however_a_spreadsheet_saved_it() {
    let server = Server::start(&["--auth", "required"]);
    let teacher = server.teacher();
    let table = "Список группы 301;;\r\n;;\r\n№;ФИО;E-mail\r\n1;Иванова Анна;A@example.org\r\n;;\r\n\r\n2;\"Петров  Юрий \";p@example.org\r\n";
    let cyrillic = |letter: char| match letter {
        '№' => 0xb9,
        'А'..='я' => (letter as u32 - 'А' as u32 + 0xc0) as u8,
        _ => letter as u8,
    };
    let files: [Vec<u8>; 6] = [
        table.chars().map(cyrillic).collect(),
        table.into(),
        format!("\u{feff}{}", table.replace(';', ",").replace("\r\n", "\r")).into(),
        format!("\u{feff}{}", table.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("sep=;\n{table}").into(),
        "Группа 301\n1;Иванова Анна;a@example.org\n2;Петров Юрий;p@example.org".into(),
    ];
    for (index, file) in files.iter().enumerate() {
        let enrolment = import(&teacher, file);
        assert_eq!(column(&enrolment, "name"), ["Иванова Анна", "Петров Юрий"], "file {index}");
        assert_eq!(column(&enrolment, "email"), ["a@example.org", "p@example.org"]);
        // Only the first import adds anybody.
        for (link, id) in column(&enrolment, "link").iter().zip(column(&enrolment, "id")) {
            assert_eq!(link.is_empty(), index > 0);
            assert!(link.is_empty() || server.post_json("session", &json!({"token": link})).json()["user"]["id"] == id);
        }
    }
}

#[test]
fn names_are_found_in_the_usual_layouts() {
    let cases: [(&str, &[&str]); 17] = [
        ("Ada Lovelace\nAlan Turing", &["Ada Lovelace", "Alan Turing"]),
        ("Graphics, autumn 2026\n\nName\nLovelace, Ada\nTuring, Alan", &["Lovelace, Ada", "Turing, Alan"]),
        ("Students\nID,First name,Last name,Group\n17,Ada,Lovelace,Blue", &["Ada Lovelace"]),
        ("Фамилия;Имя;Отчество;Группа\nЁлкина;Ия;Ильинична;ИВТ-1", &["Ёлкина Ия Ильинична"]),
        ("1;Lovelace;Ada;CS-1\n2;Turing;Alan;CS-1", &["Lovelace Ada", "Turing Alan"]),
        (
            "name,email\n\"Turing, Alan \"\"Prof\"\"\",t@example.org\n,x@example.org",
            &["Turing, Alan \"Prof\"", "x@example.org"],
        ),
        ("Name,Role\nAl Ax,Student", &["Al Ax"]),
        ("ФИО;Статус\nЛи Анна;студент\nКим Ян;студент\nФИО;Статус\nПак Ия;студент", &["Ли Анна", "Ким Ян", "Пак Ия"]),
        ("Al Ax,Student\nBo By,Student", &["Al Ax", "Bo By"]),
        ("Student No.,Name of student,Group\n1,Eve Ray,G1", &["Eve Ray"]),
        ("№;Ф.И.О. обучающегося;Группа\n1;Ли Анна;А", &["Ли Анна"]),
        ("Surname,Given names\nSmith,Ann Mary", &["Smith Ann Mary"]),
        ("Name,First name,Last name\nAnn Lee,Ann,Lee", &["Ann Lee"]),
        ("Student,First name\nAnn Lee,Ann", &["Ann Lee"]),
        ("Student,ID\n    Points Possible,\nAnn Lee,4\nTotal: 1,", &["Ann Lee"]),
        ("Name\nLi Wei\nLi Wei", &["Li Wei", "Li Wei"]),
        ("Name;Email\nKim;k@example.org\nKim;k@example.org", &["Kim"]),
    ];
    for (file, names) in cases {
        assert_eq!(column(&import(shared(), file), "name"), names, "{file}");
    }
    shared().post("users/import", "Name;Email\n;\n").assert_problem(422, "no names");
    shared().post("users/import", zip(&[("xl/workbook.xml", [1])])).assert_problem(422, "no spreadsheet");
    shared()
        .post("users/import", format!("Name\n\n\"Open\n{}", "Another One\n".repeat(30)))
        .assert_problem(422, "line 3");
    shared().post("users/import", "Name\n\"Al\nBo\nCy").assert_problem(422, "line 2: a quotation mark");
}

#[test]
fn a_newcomer_is_not_taken_for_somebody_with_the_same_address() {
    let server = Server::start(&[]);
    let row = |name: &str| format!("{name},tutor@example.org,family@example.org\n");
    import(&server, format!("Name,Tutor,Email\n{}{}", row("Al"), row("Bo")));
    let again = import(&server, format!("Name,Tutor,Email\n{}{}{}", row("Cy"), row("Al"), row("Bo")));
    assert_eq!(column(&again, "name"), ["Cy", "Al", "Bo"]);
    assert_eq!(column(&again, "email"), ["family@example.org"; 3]);
    assert_eq!(Vec::from_iter(column(&again, "link").iter().map(String::is_empty)), [false, true, true]);
}

#[test]
fn exported_formulas_stay_text_and_come_back_as_they_were() {
    let server = Server::start(&[]);
    let names = ["=SUM(A1:A9)", "+1 Smith", "-2;=cmd", "@home"];
    let links = server
        .post("users/import?format=csv", format!("Name,Email\n{}", names.map(|name| format!("{name},\n")).concat()));
    for table in [links, server.get("users?format=csv")] {
        let text = String::from_utf8(table.expect(200).body).unwrap();
        assert!(
            text.starts_with('\u{feff}') && names.iter().all(|name| text.contains(&format!("\n\"'{name}\","))),
            "{text}"
        );
        assert_eq!(column(&import(&server, &text), "name"), names);
    }
    assert_eq!(server.get("users").json().as_array().unwrap().len(), names.len());
}

fn names(enrolment: &Value) -> Vec<&str> {
    enrolment["people"].as_array().unwrap().iter().map(|person| person["name"].as_str().unwrap()).collect()
}

fn encoded(text: &str, encoding: &str) -> Vec<u8> {
    encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap().encode(text).0.into()
}

#[test]
fn a_guessed_encoding_is_named_and_shown_before_accounts_are_made() {
    let server = Server::start(&[]);
    let short = [
        ("GBK", "姓名", "张伟\n王芳"),
        ("GBK", "", "张伟\n王芳\n李娜"),
        // These bytes are UTF-8 too, and the next are GBK too.
        ("GBK", "", "叶平\n卢时\n谢伟"),
        ("UTF-8", "Name", "Том"),
        ("Big5", "姓名", "陳怡君\n林志豪"),
        ("Shift_JIS", "氏名", "佐藤\n鈴木"),
        ("EUC-KR", "이름", "김민준\n이서연"),
        ("windows-1251", "ФИО", "Ким Ян\nЛи Анна"),
        ("IBM866", "ФИО", "Ким Ян"),
        ("windows-1251", "", "Ким Ян\nЛи Анна"),
        ("windows-1252", "Name", "José Müller\nSeán O’Brien"),
    ];
    for (encoding, heading, people) in short {
        let preview = server
            .post("users/import?preview=true", encoded(&format!("{heading}\n{people}"), encoding))
            .expect(200)
            .json();
        assert_eq!(names(&preview), Vec::from_iter(people.lines()), "{encoding}");
        assert_eq!((&preview["encoding"]["name"], &preview["encoding"]["is_guess"]), (&json!(encoding), &json!(true)));
    }
    assert_eq!(server.get("users").json(), json!([]));

    // One word could be anything.
    let file = encoded("Name\nŁucja", "windows-1250");
    let choices = server.post("users/import?preview=true", &file).json()["encoding"]["choices"].take();
    assert!(
        choices
            .as_array()
            .unwrap()
            .contains(&json!({"name": "windows-1250", "script": "Central European", "sample": "Łucja"}))
    );
    server.post("users/import?encoding=klingon", &file).assert_problem(422, "no encoding `klingon`");
    let chosen = server.post("users/import?encoding=cp1250", &file).expect(200).json();
    assert_eq!((column(&chosen, "name"), &chosen["warnings"]), (vec!["Łucja".to_owned()], &json!([])));
    assert!(
        import(&server, encoded("姓名\n张伟", "GBK"))["warnings"][0].as_str().unwrap().contains("guessed to be GBK")
    );
    assert!(import(&server, "Name\nŁucja").get("encoding").is_none());

    let path = server.data().join("roster.csv");
    std::fs::write(&path, encoded("姓名\n王芳", "GBK")).unwrap();
    let output =
        program().args(["user", "import", "--preview"]).arg(path).arg("--data").arg(server.data()).output().unwrap();
    assert!(output.stdout == "王芳\n".as_bytes() && printed(&output).contains("was read as GBK"));
    assert_eq!(server.get("users").json().as_array().unwrap().len(), 2);
}

#[test]
fn a_spreadsheets_own_file_reads_as_its_csv_does() {
    let files: [&[u8]; 3] = [
        include_bytes!("rosters/class.xlsx"),
        include_bytes!("rosters/class.xls"),
        include_bytes!("rosters/class.ods"),
    ];
    for file in files {
        let preview = shared().post("users/import?preview=true", file).expect(200).json();
        assert_eq!(names(&preview), ["Иванова Анна", "张 伟", "O'Brien Seán"]);
        assert_eq!((&preview["people"][0]["email"], preview.get("encoding")), (&json!("a@example.org"), None));
        let warnings = json!([
            "the file has 2 sheets, and only `Группа` was read",
            "line 2 was taken for a title: Graphics, autumn 2026"
        ]);
        assert_eq!(preview["warnings"], warnings);
        shared().post("users/import", &file[..file.len() / 2]).assert_problem(422, "cannot be read");
    }
}
