//! The URL of `--mqtt`.

use axum::http::Uri;
use percent_encoding::percent_decode_str;

const USUAL_PORT: u16 = 1883;
const USUAL_TOPIC: &str = "cbmon";
const FORM: &str = "write it like mqtt://HOST or mqtt://USER:PASSWORD@HOST:1883/TOPIC, with %XX for odd characters";

#[derive(Debug, PartialEq)]
pub struct Broker {
    pub host: String,
    pub port: u16,
    pub user: Option<String>,
    pub password: Option<String>,
    /// What each topic begins with.
    pub topic: String,
}

impl Broker {
    /// An error never repeats the URL, which may hold a password.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let url = if text.contains("://") { text.to_owned() } else { format!("mqtt://{text}") };
        let parsed: Uri = url.parse().map_err(|_| FORM)?;
        match parsed.scheme_str() {
            Some("mqtt" | "tcp") => {}
            Some("mqtts" | "ssl") => return Err("cbmon speaks no TLS: give a local broker that bridges to that one"),
            _ => return Err(FORM),
        }
        let authority = parsed.authority().filter(|_| !url.contains(['?', '#'])).ok_or(FORM)?;
        let (account, place) = authority.as_str().rsplit_once('@').unwrap_or(("", authority.as_str()));
        let port = match place.strip_prefix(authority.host()).filter(|_| !authority.host().is_empty()).ok_or(FORM)? {
            "" => USUAL_PORT,
            port => port[1..].parse().map_err(|_| "its port must be a number up to 65535")?,
        };
        let decoded = |part: &str| percent_decode_str(part).decode_utf8().map(String::from).map_err(|_| FORM);
        let given = |part: &str| Some(part).filter(|part| !part.is_empty()).map(decoded).transpose();
        let (user, password) = account.split_once(':').unwrap_or((account, ""));
        let topic = given(parsed.path().trim_matches('/'))?.unwrap_or(USUAL_TOPIC.into());
        if topic.contains(['+', '#']) || topic.contains(char::is_control) {
            return Err("its topic must not hold +, # or a control character");
        }
        Ok(Self { host: authority.host().into(), port, user: given(user)?, password: given(password)?, topic })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_url_is_read_as_people_write_it() {
        let plain = Broker { host: "pi".into(), port: 1883, user: None, password: None, topic: "cbmon".into() };
        assert_eq!([Broker::parse("pi").unwrap(), Broker::parse("mqtt://pi/").unwrap()].each_ref(), [&plain; 2]);
        let full = Broker::parse("mqtt://ana:p%40ss:w@[::1]:1884/cb/north%20hill/").unwrap();
        assert_eq!((&*full.host, full.port, &*full.topic), ("[::1]", 1884, "cb/north hill"));
        assert_eq!((full.user.unwrap(), full.password.unwrap()), ("ana".into(), "p@ss:w".into()));
        for wrong in ["", "mqtts://pi", "http://pi", "pi:99999", "pi/a/+", "pi/#", "mqtt://:1883"] {
            assert!(Broker::parse(wrong).is_err(), "{wrong}");
        }
    }

    proptest! {
        #[test]
        fn whatever_is_accepted_has_a_host_and_a_topic_to_publish_to(text in "[a-c1-9:@/%\\[\\]+é]{0,16}") {
            if let Ok(broker) = Broker::parse(&text) {
                prop_assert!(!broker.host.is_empty() && rumqttc::valid_topic(&broker.topic));
            }
        }
    }
}
