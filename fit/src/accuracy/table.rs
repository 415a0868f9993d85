//! Markdown tables.

pub fn percent<T>(items: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> String {
    let (passed, all) = items.into_iter().fold((0, 0), |(passed, all), item| (passed + u32::from(test(item)), all + 1));
    if all == 0 { String::new() } else { format!("{:.0}", 100.0 * f64::from(passed) / f64::from(all)) }
}

pub fn print_head(corner: &str, columns: &[impl AsRef<str>]) {
    let names: Vec<&str> = columns.iter().map(AsRef::as_ref).collect();
    println!("\n| {corner} | {} |\n|---|{}", names.join(" | "), "--:|".repeat(names.len()));
}

pub fn print_row(name: &str, cells: &[String]) {
    println!("| {name} | {} |", cells.join(" | "));
}
