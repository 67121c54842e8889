//! No damage makes a parser panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::geo_keys::GeoKeys;
use super::{gpx, gsi, landxml, surfer};

const GPX: &str = r#"<gpx><wpt lat="1.5" lon="2"><ele>3</ele><extensions><a:b>4</a:b></extensions></wpt>
<trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="3" lon="4"><name>A &amp; B</name></trkpt></trkseg></trk></gpx>"#;
const LANDXML: &str = r#"<LandXML><Units><Metric linearUnit="meter"/></Units><CgPoint name="a">1 2 3</CgPoint>
<Surface name="s"><Contour elev="5"><PntList2D>1 2 3 4</PntList2D></Contour><Breakline><PntList3D>1 2 3 4 5 6</PntList3D>
</Breakline><Pnts><P id="1">1 2 3</P></Pnts><Faces><F i="1">1 1 1</F></Faces></Surface></LandXML>"#;
const BLN: &str = "2,1,\"A fault\"\n1,2\n3 4 5\n1\n6,7\n";
const GSI: &str = "110001+000000A1 81..00+00001000 82..00-00002000 83..00+00003000 71....+0000KERB\n\
*110002+00000000000000A2 81..06+0000000000001000 82..06+0000000000002000\n";

/// A text with a few stretches overwritten, and perhaps its end lost.
fn damaged(whole: &'static str) -> impl Strategy<Value = String> {
    let scraps =
        select(vec!["", "é", "高", " ", "\n", "<", ">", "\"", "&", "-", "*", "0", "99999999999999999999"]);
    let edits = prop::collection::vec((any::<Index>(), 0..3usize, scraps), 1..4);
    (edits, prop::option::weighted(0.2, any::<Index>())).prop_map(move |(edits, end)| {
        let mut text: Vec<char> = whole.chars().collect();
        for (at, length, scrap) in edits {
            let at = at.index(text.len());
            text.splice(at..(at + length).min(text.len()), scrap.chars());
        }
        text[..end.map_or(text.len(), |end| end.index(text.len()))].iter().collect()
    })
}

#[test]
fn the_samples_are_sound_until_they_are_damaged() {
    assert_eq!(gpx::parse(GPX).unwrap().map(|layer| layer.items.len()), [1, 0, 2, 0, 1]);
    assert_eq!(surfer::parse(BLN).unwrap().items.len(), 2);
    assert!(landxml::parse(LANDXML).is_ok() && gsi::parse(GSI).is_ok() && gsi::begins(GSI));
}

#[test]
fn xml_that_nests_without_end_is_refused() {
    let deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    assert!(landxml::parse(&deep).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_gpx(text in damaged(GPX)) {
        prop_assert!(gpx::parse(&text).map_or(true, |layers| layers[2].items.len() <= 2));
    }

    #[test]
    fn damaged_landxml(text in damaged(LANDXML)) {
        prop_assert!(landxml::parse(&text).is_err() || text.ends_with('>') || text.contains("</LandXML") || !text.starts_with("<LandXML>"));
    }

    #[test]
    fn damaged_blanking_file(text in damaged(BLN)) {
        prop_assert!(surfer::parse(&text).map_or(true, |layer| layer.items.len() <= text.lines().count() / 2));
    }

    #[test]
    fn damaged_gsi(text in damaged(GSI)) {
        gsi::begins(&text);
        prop_assert!(gsi::parse(&text).err().is_none_or(|problem| problem.contains("line")));
    }

    #[test]
    fn damaged_geo_keys(
        keys in prop::collection::vec([select(vec![0u16, 1024, 2048, 2049, 3072, 3074, 3076, 3082, 4096, 4099]), select(vec![0, 0, 34736, 34737]), select(vec![1, 9, 65535]), select(vec![0, 1, 4326, 5703, 9003, 32616, 32767])], 0..6),
        rest in prop::collection::vec(any::<u8>(), 0..20),
    ) {
        let directory: Vec<u8> = keys.iter().flatten().flat_map(|word| word.to_le_bytes()).chain(rest.iter().copied().take(7)).collect();
        if let Some(read) = GeoKeys::new(|id| if id == 34735 { &directory } else { &rest }) {
            prop_assert!(read.crs().is_none_or(|crs| !crs.name().is_empty()));
            prop_assert!(read.height_unit().is_none_or(|unit| unit.metres > 0.0));
        }
    }
}
