//! The values of flags.

use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use axum::http::Uri;

pub fn address(text: &str) -> Result<SocketAddr, String> {
    // `localhost` may name both kinds of address, and clients try IPv4 at least.
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "give an address and a port, such as 127.0.0.1:8080".into())
}

/// Bytes, or a number with a unit. K, M and G count in 1024s however they are spelled.
pub fn size(text: &str) -> Result<u64, String> {
    let lowered = text.trim().to_lowercase();
    let (number, unit) = lowered.split_at(lowered.find(char::is_alphabetic).unwrap_or(lowered.len()));
    let power =
        ["", "k", "m", "g", "t"].iter().position(|prefix| *prefix == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("give a size such as 512MiB or 2GiB".into()),
    }
}

/// Seconds, or a number with a unit.
pub fn duration(text: &str) -> Result<Duration, String> {
    let (number, unit) = text.trim().split_at(text.trim().find(char::is_alphabetic).unwrap_or(text.trim().len()));
    let units = [("ms", 1e-3), ("", 1.0), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];
    let seconds = units.iter().find(|(name, _)| *name == unit).zip(number.trim().parse::<f64>().ok());
    let seconds = seconds.map(|((_, factor), number)| factor * number).filter(|seconds| (1e-3..1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give a time such as 30s, 10m or 2h".into())
}

/// Without a slash at its end. A bare host is taken to be plain HTTP.
pub fn web_address(text: &str) -> Result<String, String> {
    let whole = if text.contains("://") { text.to_owned() } else { format!("http://{text}") };
    let is_usable = |uri: Uri| matches!(uri.scheme_str(), Some("http" | "https")) && uri.query().is_none();
    match whole.parse().is_ok_and(is_usable) && whole.is_ascii() && !whole.contains('#') {
        true => Ok(whole.trim_end_matches('/').to_owned()),
        false => Err("give an address such as https://example.org/farlight".into()),
    }
}
