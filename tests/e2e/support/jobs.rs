use serde_json::Value;

use super::Client;

impl Client {
    /// The job at each step of its progress, until it has finished.
    pub fn job_events(&self, id: &str) -> Vec<Value> {
        let text = String::from_utf8(self.get(&format!("jobs/{id}/events")).expect(200).body).unwrap();
        text.lines().filter_map(|line| serde_json::from_str(line.strip_prefix("data:")?).ok()).collect()
    }

    pub fn job(&self, id: &str) -> Value {
        self.get(&format!("jobs/{id}")).expect(200).json()
    }

    /// Waits until the job is done, and gives the names and contents in its zip.
    #[track_caller]
    pub fn job_frames(&self, id: &str) -> (Vec<String>, Vec<Vec<u8>>) {
        super::eventually(|| !matches!(self.job(id)["state"].as_str(), Some("queued" | "running")));
        assert_eq!(self.job(id)["state"], "done", "{}", self.job(id));
        super::unzip(&self.get(&format!("jobs/{id}/result")).expect(200).body).into_iter().unzip()
    }

    /// The file that REST gives.
    #[track_caller]
    pub fn file_of(&self, scene: &str, request: &Value) -> Vec<u8> {
        self.post_json(&format!("scenes/{scene}/render"), request).expect(200).body
    }
}
