//! The CRS of a point cloud from its GeoTIFF keys. GDAL interprets them, from a TIFF of one cell.

use crate::io::crs::Crs;
use crate::io::source::Source;
use crate::io::units::Unit;

/// The ids of the records, which are also the TIFF's tags: the keys, and their numbers and texts.
const TAGS: [u16; 3] = [34735, 34736, 34737];
const FIRST_VERTICAL: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const PROJECTED_CRS: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
/// NAVD88, NGVD29 and mean sea level, each in metres and in feet.
const VERTICAL_TWINS: [&[u16]; 3] = [&[5703, 6360, 8228], &[7968, 5702], &[5714, 8050, 8052]];

fn by_code(code: u16) -> Option<Crs> {
    (1024..32767).contains(&code).then(|| Crs::parse(&format!("EPSG:{code}")).ok())?
}

pub struct GeoKeys<'a> {
    /// Each as its id, where its value is, how many there are, and the value or its offset.
    keys: Vec<[u16; 4]>,
    numbers: &'a [u8],
    texts: &'a [u8],
}

impl<'a> GeoKeys<'a> {
    /// `record` gives the data under an id, which is empty if there is none.
    pub fn new(record: impl Fn(u16) -> &'a [u8]) -> Option<Self> {
        let [directory, numbers, texts] = TAGS.map(record);
        let key =
            |bytes: &[u8; 8]| std::array::from_fn(|i| u16::from_le_bytes([bytes[2 * i], bytes[2 * i + 1]]));
        // Writers pad the directory with zeros, which libgeotiff refuses.
        let keys: Vec<[u16; 4]> =
            directory.as_chunks().0.iter().skip(1).map(key).filter(|key: &[u16; 4]| key[0] != 0).collect();
        (!keys.is_empty()).then_some(Self { keys, numbers, texts })
    }

    fn code(&self, id: u16) -> Option<u16> {
        self.keys.iter().find(|key| key[..2] == [id, 0]).map(|key| key[3])
    }

    pub fn height_unit(&self) -> Option<Unit> {
        Unit::of_epsg(self.code(VERTICAL_UNIT)?)
    }

    /// A unit's key holds over the unit that a code implies.
    pub fn crs(&self) -> Option<Crs> {
        let in_unit = |crs: Crs| crs.in_unit(Unit::of_epsg(self.code(LINEAR_UNIT)?)?);
        let coded = self.code(PROJECTED_CRS).and_then(by_code).map(|crs| in_unit(crs.clone()).unwrap_or(crs));
        let (horizontal, vertical) = (coded.or_else(|| self.as_gdal_reads_them())?, self.vertical());
        Some(vertical.map_or(horizontal.clone(), |vertical| horizontal.with_vertical(&vertical)))
    }

    /// A GeoTIFF holds a vertical CRS only by its code, so one in another unit needs its twin in EPSG's list.
    fn vertical(&self) -> Option<Crs> {
        let code = self.code(FIRST_VERTICAL)?;
        let twins = VERTICAL_TWINS.into_iter().filter(|twins| twins.contains(&code)).flatten();
        let is_in_unit = |crs: &Crs| self.height_unit().is_none_or(|unit| crs.in_unit(unit).is_none());
        [&code]
            .into_iter()
            .chain(twins)
            .filter_map(|&code| by_code(code))
            .filter(Crs::is_vertical)
            .find(is_in_unit)
    }

    fn as_gdal_reads_them(&self) -> Option<Crs> {
        let source = Source::of_path("/vsimem/geo_keys.tif");
        gdal::vsi::create_mem_file(&source.path, self.tiff()).ok()?;
        let crs = source.open_raster().ok().and_then(|raster| Crs::of_file(raster.spatial_ref().ok()));
        let _ = gdal::vsi::unlink_mem_file(&source.path);
        crs.filter(Crs::is_on_earth)
    }

    fn tiff(&self) -> Vec<u8> {
        let horizontal: Vec<[u16; 4]> =
            self.keys.iter().copied().filter(|key| key[0] < FIRST_VERTICAL).collect();
        let header = [1, 1, 0, horizontal.len() as u16];
        let directory: Vec<u8> =
            [header].into_iter().chain(horizontal).flatten().flat_map(u16::to_le_bytes).collect();
        let texts = self.texts.iter().map(|&byte| if byte == 0 { b'|' } else { byte }).chain([0]).collect();
        // TIFF's types are 2 for text, 3 for short and 12 for double. The tags before the keys are the width,
        // the height, the bits of a cell, its colour, and its offset and length.
        let short = |tag: u16, value: u16| (tag, 3u16, 2, value.to_le_bytes().to_vec());
        let tags = [(256, 1), (257, 1), (258, 8), (262, 1), (273, 8), (279, 1)]
            .map(|(tag, value)| short(tag, value));
        let tags = tags.into_iter().chain([
            (TAGS[0], 3, 2, directory),
            (TAGS[1], 12, 8, self.numbers.to_vec()),
            (TAGS[2], 2, 1, texts),
        ]);
        let tags: Vec<_> = tags.filter(|tag| tag.3.len() >= tag.2).collect();
        let (mut head, mut data) =
            ([b"II*\0\x08\0\0\0".as_slice(), &(tags.len() as u16).to_le_bytes()].concat(), Vec::new());
        let first_data = head.len() + 12 * tags.len() + 4;
        for (tag, kind, size, mut bytes) in tags {
            head.extend(
                [tag, kind]
                    .into_iter()
                    .flat_map(u16::to_le_bytes)
                    .chain(((bytes.len() / size) as u32).to_le_bytes()),
            );
            if bytes.len() > 4 {
                let offset = (first_data + data.len()) as u32;
                data.append(&mut bytes);
                bytes.extend(offset.to_le_bytes());
            }
            bytes.resize(4, 0);
            head.extend(bytes);
        }
        [head, vec![0; 4], data].concat()
    }
}
