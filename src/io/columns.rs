//! Which columns hold the coordinates and the value.

const EASTINGS: &[&str] = &["x", "e", "east", "easting", "lon", "long", "lng", "longitude"];
const NORTHINGS: &[&str] = &["y", "n", "north", "northing", "lat", "latitude"];
const VALUES: &[&str] = &[
    "z",
    "h",
    "height",
    "elev",
    "elevation",
    "alt",
    "altitude",
    "depth",
    "level",
    "contour",
    "value",
    "price",
];
const LABELS: &[&str] = &[
    "id",
    "fid",
    "gid",
    "objectid",
    "ogc_fid",
    "no",
    "point",
    "pt",
    "code",
    "shape_leng",
    "shape_length",
    "shape_area",
];

pub struct Column {
    pub name: String,
    /// Whether the file's own types say that it holds numbers. Text may hold them too.
    pub numeric: bool,
}

impl Column {
    fn is_one_of(&self, names: &[&str]) -> bool {
        names.contains(&self.name.trim().to_lowercase().as_str())
    }
}

/// The column that a flag names, in any case.
pub fn named(columns: &[Column], name: &str, flag: &str) -> Result<usize, String> {
    let exact = columns.iter().position(|column| column.name == name);
    exact
        .or_else(|| columns.iter().position(|column| column.name.to_lowercase() == name.to_lowercase()))
        .ok_or_else(|| format!("has no field '{name}'; give {flag} one of: {}", list(columns.iter())))
}

/// The x and y columns: those named, else those with the usual names.
pub fn coordinates(columns: &[Column], x: Option<&str>, y: Option<&str>) -> Result<(usize, usize), String> {
    let find = |name: Option<&str>, usual: &[&str], flag: &str| {
        if let Some(name) = name {
            return named(columns, name, flag);
        }
        match (0..columns.len()).filter(|&i| columns[i].is_one_of(usual)).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            _ => Err(format!(
                "has no geometry, and it is not plain which columns are the coordinates; give --x-field and --y-field from: {}",
                list(columns.iter())
            )),
        }
    };
    Ok((find(x, EASTINGS, "--x-field")?, find(y, NORTHINGS, "--y-field")?))
}

/// The one column that is plainly a height or a value, apart from those `taken` as coordinates.
pub fn value(columns: &[Column], taken: &[usize], flag: &str) -> Result<usize, String> {
    let free = || (0..columns.len()).filter(|i| !taken.contains(i));
    let by_name: Vec<usize> = free().filter(|&i| columns[i].is_one_of(VALUES)).collect();
    let is_measure = |column: &Column| {
        column.numeric && ![EASTINGS, NORTHINGS, LABELS].iter().any(|names| column.is_one_of(names))
    };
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

/// The number in a cell, or NaN if the cell says that it is missing.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    if ["", "na", "n/a", "nan", "null", "none"].iter().any(|missing| text.eq_ignore_ascii_case(missing)) {
        return Some(f64::NAN);
    }
    text.parse().ok()
}
