//! Markup that text cannot break out of.

use std::borrow::Cow;

use crate::text::printable;

/// Markup. Only [`html!`] makes any, and it escapes all text that goes into it.
#[derive(Clone, Default)]
pub struct Html(String);

/// Fills each `{}` of a literal with [`Content`].
macro_rules! html {
    ($markup:literal $(, $content:expr)* $(,)?) => {
        // `concat!` rules out `{name}`, which would go in unescaped.
        $crate::station::report::html::Html::trusted(
            format!(concat!($markup) $(, $crate::station::report::html::Content::markup(&$content))*)
        )
    };
}
pub(super) use html;

impl Html {
    /// For markup that no user's text is part of.
    pub fn trusted(markup: String) -> Self {
        Self(markup)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

pub trait Content {
    fn markup(&self) -> Cow<'_, str>;
}

impl Content for Html {
    fn markup(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.0)
    }
}

impl Content for str {
    fn markup(&self) -> Cow<'_, str> {
        html_escape::encode_quoted_attribute(&printable(self)).into_owned().into()
    }
}

impl Content for String {
    fn markup(&self) -> Cow<'_, str> {
        self.as_str().markup()
    }
}

/// A coordinate.
impl Content for f64 {
    fn markup(&self) -> Cow<'_, str> {
        crate::text::quantity::rounded(*self, 1).to_string().into()
    }
}

impl<T: Content> Content for Option<T> {
    fn markup(&self) -> Cow<'_, str> {
        self.as_ref().map(T::markup).unwrap_or_default()
    }
}

impl<T: Content + ?Sized> Content for &T {
    fn markup(&self) -> Cow<'_, str> {
        T::markup(self)
    }
}

/// A heading that begins with `>` marks a column of numbers, which is set to the right.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<Html>>) -> Html {
    let class = |heading: &str| heading.starts_with('>').then(|| html!(" class=number"));
    let head = headings.iter().map(|heading| html!("<th{}>{}</th>", class(heading), heading.trim_start_matches('>')));
    let row = |cells: Vec<Html>| {
        let cells = headings.iter().zip(cells).map(|(heading, cell)| html!("<td{}>{}</td>", class(heading), cell));
        html!("<tr>{}</tr>\n", cells.collect::<Html>())
    };
    let (head, body): (Html, Html) = (head.collect(), rows.into_iter().map(row).collect());
    html!("<div class=table><table><thead><tr>{}</tr></thead>\n<tbody>{}</tbody></table></div>\n", head, body)
}

/// A row of a [`table`].
macro_rules! cells {
    ($($content:expr),* $(,)?) => { vec![$(html!("{}", $content)),*] };
}
pub(super) use cells;

/// Terms, each with what there is to say of it.
pub fn definitions(pairs: impl IntoIterator<Item = (impl Content, impl Content)>) -> Html {
    let pairs = pairs.into_iter().map(|(term, text)| html!("<div><dt>{}</dt><dd>{}</dd></div>", term, text));
    html!("<dl>{}</dl>\n", pairs.collect::<Html>())
}

pub fn data_url(media_type: &str, content: &[u8]) -> Html {
    use base64::Engine;
    html!("data:{};base64,{}", media_type, Html(base64::engine::general_purpose::STANDARD.encode(content)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_is_escaped_once_however_deep_it_lies() {
        let inner = html!("<b title=\"{}\">{}</b>", "\"x", "<i>&");
        assert_eq!(html!("<p>{}</p>", inner).as_str(), "<p><b title=\"&quot;x\">&lt;i&gt;&amp;</b></p>");
    }
}
