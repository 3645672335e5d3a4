use crate::support::*;

#[test]
fn doctor_lists_adapters_and_checks_a_frame() {
    let output = program().arg("doctor").output().unwrap();
    assert!(output.status.success(), "{}", printed(&output));
    assert!(printed(&output).contains("0: ") && printed(&output).contains("test frame is correct"));
    let adapter = &shared().get("info").json()["adapter"];
    assert_eq!(printed(&output).contains("This is a software adapter"), adapter["software"] == true);
    let by_name = program()
        .args(["doctor", "--adapter", &adapter["name"].as_str().unwrap()[..6].to_uppercase()])
        .output()
        .unwrap();
    assert!(by_name.status.success(), "{}", printed(&by_name));
}

#[test]
fn doctor_names_the_mend_when_there_is_no_adapter() {
    let output = program().arg("doctor").env("WGPU_BACKEND", "noop").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(printed(&output).contains("mesa-vulkan-drivers"), "{}", printed(&output));
}

#[test]
fn the_full_doctor_checks_every_technique_and_measures_the_card() {
    let output = program().args(["doctor", "--full", "--json"]).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && report["passed"] == true, "{report:#}");
    let checks = report["checks"].as_array().unwrap();
    for technique in shared().get("techniques").json().as_array().unwrap() {
        let is_named = |check: &&Value| check["name"].as_str().unwrap().contains(technique["type"].as_str().unwrap());
        assert_eq!(checks.iter().find(is_named).unwrap()["passed"], true);
    }
    assert!(report["frames_per_second"].as_f64() > Some(0.0) && report["viewers"].is_u64(), "{report:#}");
}

#[test]
fn a_failed_check_sets_the_doctors_exit_code_and_says_what_to_try() {
    for (name, value, advice) in
        [("WGPU_BACKEND", "noop", "mesa-vulkan-drivers"), ("FARLIGHT_GPU_MEMORY", "1k", "--gpu-memory")]
    {
        let output = program().args(["doctor", "--full", "--json"]).env(name, value).output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(output.status.code() == Some(1) && report["passed"] == false && report["checks"][0]["passed"] == false);
        assert!(report["checks"][0]["advice"].as_str().unwrap().contains(advice), "{report:#}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("What to try"));
    }
}

#[test]
fn serve_refuses_what_it_cannot_do_and_says_why() {
    let unused = tempfile::tempdir().unwrap();
    let (free, taken) = (unused.path().to_str().unwrap(), shared().data().to_str().unwrap());
    let cases: [(&[&str], &str); 5] = [
        (&["--auth", "none", "--bind", "0.0.0.0:0"], "loopback only"),
        (&["--data", free, "--bind", &shared().address], "cannot listen"),
        (&["--data", free, "--bind", "127.0.0.1:0", "--adapter", "no such card"], "no adapter matches `no such card`"),
        (&["--data", free, "--gpu-memory", "lots"], "512MiB"),
        (&["--data", taken, "--bind", "127.0.0.1:0"], "another Farlight server"),
    ];
    for (flags, cause) in cases {
        let output = program().arg("serve").args(flags).output().unwrap();
        assert!(!output.status.success() && printed(&output).contains(cause), "{flags:?}: {}", printed(&output));
    }
}
