//! Units of length, as files name them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// As GDAL and PROJ spell it.
    pub name: &'static str,
    pub metres: f64,
}

impl Unit {
    pub const METRE: Self = Self { name: "metre", metres: 1.0 };
    pub const FOOT: Self = Self { name: "foot", metres: 0.3048 };
    pub const US_FOOT: Self = Self { name: "US survey foot", metres: 1200.0 / 3937.0 };

    pub fn named(text: &str) -> Option<Self> {
        let key = text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let key = key.replace("meter", "metre").replace("feet", "foot");
        Some(match key.strip_suffix("es").map_or(key.clone(), |stem| format!("{stem}e")).as_str() {
            "m" | "metre" | "米" => Self::METRE,
            "ft" | "foot" | "internationalfoot" | "footintl" => Self::FOOT,
            "ussurveyfoot" | "surveyfoot" | "usfoot" | "footus" | "ftus" | "usft" => Self::US_FOOT,
            "mm" | "millimetre" => Self { name: "millimetre", metres: 0.001 },
            "cm" | "centimetre" => Self { name: "centimetre", metres: 0.01 },
            "dm" | "decimetre" => Self { name: "decimetre", metres: 0.1 },
            "km" | "kilometre" => Self { name: "kilometre", metres: 1000.0 },
            "in" | "inch" => Self { name: "inch", metres: 0.0254 },
            "mile" => Self { name: "Statute mile", metres: 1609.344 },
            _ => return None,
        })
    }

    pub fn of_epsg(code: u16) -> Option<Self> {
        [(9001, Self::METRE), (9002, Self::FOOT), (9003, Self::US_FOOT)]
            .into_iter()
            .find(|unit| unit.0 == code)
            .map(|unit| unit.1)
    }

    /// The two feet count as one, because exports often name the wrong one.
    pub fn is_about(self, metres: f64) -> bool {
        (self.metres / metres - 1.0).abs() < 1e-4
    }
}
