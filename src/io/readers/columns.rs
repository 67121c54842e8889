//! Which columns hold the coordinates and the value.

use gdal::vector::OGRFieldType;

use crate::error::Result;
use crate::io::request::{Request, Role};

/// Names as [`Column::key`] leaves them, between spaces.
const XS: &str = "x";
const LONGITUDES: &str = "lon long lng longitude 经度";
const EASTINGS: &str = "e east easting eastings rechtswert 东 横";
const NORTHINGS: &str = "y n north northing northings hochwert lat latitude 北 纵 纬度";
const VALUES: &str = "z h ht rl height elev elevation alt altitude depth level contour value price 高程 标高 海拔 高度 高 水深 地价 价格 单价";
const LABELS: &str = "id fid gid objectid ogcfid no p pt point pointid pointno pointnumber code shapeleng shapelength shapearea 点号 点名 编号 序号 编码";
const UNITS: &str = "m ft deg dd metres meters feet";

#[derive(Clone)]
pub struct Column {
    pub name: String,
    /// Whether it is known to hold numbers. Text may hold them too.
    pub numeric: bool,
    /// Its type in a table that is written out.
    pub kind: OGRFieldType::Type,
}

impl Column {
    pub fn text(name: &str, numeric: bool) -> Self {
        Self { name: name.into(), numeric, kind: OGRFieldType::OFTString }
    }

    /// The name without case, spacing, unit or filler: "Easting (m)", "X_COORD" and "POINT_X" lose theirs.
    fn key(&self) -> String {
        let name = self
            .name
            .split(['(', '[', '（', '/'])
            .next()
            .unwrap_or_default()
            .to_lowercase()
            .replace("坐标", "");
        let mut words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["point" | "coord" | "utm", axis @ ("x" | "y" | "z" | "e" | "n")] => words = vec![axis],
            [_, .., unit] if UNITS.split(' ').any(|known| known == unit) => drop(words.pop()),
            _ => {}
        }
        words.concat().trim_end_matches("coordinate").trim_end_matches("coord").into()
    }

    fn is_one_of(&self, lists: &[&str]) -> bool {
        let key = self.key();
        lists.iter().any(|names| names.split(' ').any(|name| name == key))
    }

    /// Whether the name leaves open that the column holds northings.
    pub fn is_plain_x(&self) -> bool {
        !self.is_one_of(&[EASTINGS, LONGITUDES])
    }

    pub fn is_longitude(&self) -> bool {
        self.is_one_of(&[LONGITUDES])
    }
}

/// The columns of a text: as `--columns` lays them out, else by its header, else x, y and z.
pub fn of_sheet(
    names: Option<&[String]>,
    numeric: &[bool],
    request: &Request,
) -> Result<Vec<Column>, String> {
    let is_plain = numeric.iter().enumerate().all(|(i, &numeric)| numeric == (i < 3)) && numeric.len() >= 3;
    let layout = match (request.layout.filter(|_| request.role == Role::Samples), names) {
        (Some(layout), _) if layout.trim_end_matches(['D', '_']).len() > numeric.len() => {
            return Err(format!(
                "has {} columns, too few for --columns {layout}; correct the layout",
                numeric.len()
            ));
        }
        (Some(layout), _) => layout,
        (None, None) if request.x_field.is_none() && is_plain => "XYZ",
        (None, None)
            if request.x_field.is_none() && numeric.iter().filter(|&&numeric| numeric).count() > 1 =>
        {
            return Err("has no header, and it is not plain which columns are the coordinates; give their order, such as --columns PNEZD or --columns PENZD".into());
        }
        _ => "",
    };
    let column = |(i, &numeric): (usize, &bool)| {
        let own = names.and_then(|names| names.get(i)).filter(|name| !name.is_empty());
        let name = match layout.as_bytes().get(i) {
            Some(b'P') => "point".into(),
            Some(b'D') => "description".into(),
            Some(b'H') => "z".into(),
            Some(&letter) if letter != b'_' => char::from(letter).to_lowercase().to_string(),
            _ => own.filter(|_| layout.is_empty()).cloned().unwrap_or_else(|| format!("field_{}", i + 1)),
        };
        Column::text(&name, numeric)
    };
    Ok(numeric.iter().enumerate().map(column).collect())
}

/// The column that a flag names: exactly, in another case, or cut short as a shapefile cuts it.
pub fn named(columns: &[Column], name: &str, flag: &str) -> Result<usize, String> {
    let lower = name.to_lowercase();
    let is_cut = |own: &str| {
        (own.len() == 10 || (own.len() >= 9 && !own.is_ascii()))
            && lower.starts_with(own.trim_end_matches('\u{fffd}'))
    };
    let tests: [&dyn Fn(&str) -> bool; 4] = [
        &|own| own == name,
        &|own| own.to_lowercase() == lower,
        &|own| is_cut(&own.to_lowercase()),
        &|own| own.strip_prefix("field_") == Some(name),
    ];
    let found = tests
        .iter()
        .map(|test| (0..columns.len()).filter(|&i| test(&columns[i].name)).collect::<Vec<_>>())
        .find(|found| !found.is_empty());
    match found.as_deref() {
        Some(&[only]) => Ok(only),
        Some(_) => Err(format!("has several fields named '{name}'; rename all but one")),
        None => Err(format!("has no field '{name}'; give {flag} one of: {}", list(columns.iter()))),
    }
}

/// The x and y columns: those named, else those with the usual names.
pub fn coordinates(columns: &[Column], x: Option<&str>, y: Option<&str>) -> Result<(usize, usize), String> {
    let find = |name: Option<&str>, usual: &[&str], flag: &str| {
        if let Some(name) = name {
            return named(columns, name, flag);
        }
        let mut found: Vec<usize> = (0..columns.len()).filter(|&i| columns[i].is_one_of(usual)).collect();
        // Beside y, a column named n is a count.
        if found.len() > 1 {
            found.retain(|&i| !columns[i].is_one_of(&["n e"]));
        }
        match found[..] {
            [only] => Ok(only),
            _ => Err(format!(
                "has no geometry, and it is not plain which columns are the coordinates; give --x-field and --y-field from: {}",
                list(columns.iter())
            )),
        }
    };
    Ok((find(x, &[XS, EASTINGS, LONGITUDES], "--x-field")?, find(y, &[NORTHINGS], "--y-field")?))
}

/// The one column that is plainly a height or a value, apart from those `taken` as coordinates.
pub fn value(columns: &[Column], taken: &[usize], flag: &str) -> Result<usize, String> {
    let free = || (0..columns.len()).filter(|i| !taken.contains(i));
    let by_name: Vec<usize> = free().filter(|&i| columns[i].is_one_of(&[VALUES])).collect();
    let is_measure =
        |column: &Column| column.numeric && !column.is_one_of(&[XS, EASTINGS, LONGITUDES, NORTHINGS, LABELS]);
    let candidates =
        if by_name.is_empty() { free().filter(|&i| is_measure(&columns[i])).collect() } else { by_name };
    match candidates[..] {
        [only] => Ok(only),
        [] if columns.is_empty() => {
            Err("has neither Z nor any field to take values from; add a field with them".into())
        }
        [] => Err(format!(
            "has no Z and no field that is plainly the value; give {flag} one of: {}",
            list(columns.iter())
        )),
        _ => Err(format!(
            "has several fields that could be the value; give {flag} one of: {}",
            list(candidates.iter().map(|&i| &columns[i]))
        )),
    }
}

fn list<'a>(columns: impl Iterator<Item = &'a Column>) -> String {
    let names: Vec<&str> = columns.map(|column| column.name.as_str()).collect();
    if names.is_empty() { "(it has no fields)".into() } else { names.join(", ") }
}
