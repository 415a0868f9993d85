//! Paints a terminal's cells as pixels.

use std::ops::Range;
use std::path::Path;

use ab_glyph::{Font, FontVec, point};
use anyhow::{Context, Result};

/// DejaVu Sans Mono at this height advances by just the cell's width.
const FONT_PIXELS: f32 = 19.3;
const CELL_WIDTH: usize = 10;
const CELL_HEIGHT: usize = 20;
const BASELINE: f32 = 15.0;
const MARGIN: usize = 8;
const DEFAULT_INK: Rgb = [0xd5, 0xda, 0xe8];
const DEFAULT_PAPER: Rgb = [0x0b, 0x0d, 0x14];

type Rgb = [u8; 3];

pub struct Fonts {
    regular: FontVec,
    bold: FontVec,
}

impl Fonts {
    pub fn load(folder: &Path) -> Result<Self> {
        let load = |name: &str| -> Result<FontVec> {
            let missing = || format!("{name} is not in {}; install fonts-dejavu-core", folder.display());
            Ok(FontVec::try_from_vec(std::fs::read(folder.join(name)).with_context(missing)?)?)
        };
        Ok(Self { regular: load("DejaVuSansMono.ttf")?, bold: load("DejaVuSansMono-Bold.ttf")? })
    }
}

struct Picture {
    width: usize,
    pixels: Vec<Rgb>,
}

impl Picture {
    fn fill(&mut self, (left, top): (usize, usize), (xs, ys): (Range<usize>, Range<usize>), color: Rgb) {
        for y in ys {
            self.pixels[(top + y) * self.width + left..][xs.clone()].fill(color);
        }
    }

    fn letter(&mut self, (left, top): (usize, usize), font: &FontVec, letter: char, ink: Rgb) {
        let glyph =
            font.glyph_id(letter).with_scale_and_position(FONT_PIXELS, point(left as f32, top as f32 + BASELINE));
        let Some(outline) = font.outline_glyph(glyph) else { return };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            let index = (corner.y as usize + y as usize) * self.width + corner.x as usize + x as usize;
            for (paper, ink) in self.pixels[index].iter_mut().zip(ink) {
                *paper = (f32::from(*paper) + (f32::from(ink) - f32::from(*paper)) * cover.min(1.0)) as u8;
            }
        });
    }
}

/// Terminals draw blocks and straight lines themselves, so that they join up.
fn rectangle(letter: char) -> Option<(Range<usize>, Range<usize>)> {
    let (wide, high, middle) = (0..CELL_WIDTH, 0..CELL_HEIGHT, CELL_WIDTH / 2);
    Some(match letter {
        '▀' => (wide, 0..CELL_HEIGHT / 2),
        '▁'..='█' => (wide, CELL_HEIGHT * ('█' as usize - letter as usize) / 8..CELL_HEIGHT),
        '┃' => (middle - 1..middle + 1, high),
        _ => return None,
    })
}

fn rgb(color: vt100::Color, default: Rgb) -> Rgb {
    match color {
        vt100::Color::Rgb(red, green, blue) => [red, green, blue],
        vt100::Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        vt100::Color::Idx(cube @ 16..) => {
            [36, 6, 1].map(|place| (cube - 16) / place % 6).map(|step| if step == 0 { 0 } else { 55 + 40 * step })
        }
        _ => default,
    }
}

pub fn save(screen: &vt100::Screen, fonts: &Fonts, path: &Path) -> Result<()> {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let width = usize::from(columns) * CELL_WIDTH + 2 * MARGIN;
    let height = usize::from(rows) * CELL_HEIGHT + 2 * MARGIN;
    let mut picture = Picture { width, pixels: vec![DEFAULT_PAPER; width * height] };
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let cell = screen.cell(row, column).context("the screen changed its size")?;
        let corner = (MARGIN + usize::from(column) * CELL_WIDTH, MARGIN + usize::from(row) * CELL_HEIGHT);
        let colors = (rgb(cell.fgcolor(), DEFAULT_INK), rgb(cell.bgcolor(), DEFAULT_PAPER));
        let (ink, paper) = if cell.inverse() { (colors.1, colors.0) } else { colors };
        picture.fill(corner, (0..CELL_WIDTH, 0..CELL_HEIGHT), paper);
        let letter = cell.contents().chars().next().unwrap_or(' ');
        match rectangle(letter) {
            Some(rectangle) => picture.fill(corner, rectangle, ink),
            None => picture.letter(corner, if cell.bold() { &fonts.bold } else { &fonts.regular }, letter, ink),
        }
    }
    let file = std::fs::File::create(path).with_context(|| format!("{} cannot be written", path.display()))?;
    let mut encoder = png::Encoder::new(std::io::BufWriter::new(file), width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(picture.pixels.as_flattened())?;
    Ok(writer.finish()?)
}
