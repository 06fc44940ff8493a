//! Rohde & Schwarz's `.iq.tar`: an XML description and a binary file, in one archive.

use crate::archive::members;
use crate::binary::{Binary, pick_channel};
use crate::error::quoted;
use crate::extent::Extent;
use crate::number_format::{Number, NumberFormat};
use crate::source::Opened;

/// The XML parser recurses for each level, so a file with more tags than any preview has is refused.
const DEEPEST: usize = 64;

fn is_too_deep(xml: &str) -> bool {
    let change = |tag: &str| match tag.split('>').next().unwrap_or_default() {
        tag if tag.starts_with('/') => -1,
        tag if tag.starts_with(['?', '!']) || tag.ends_with('/') => 0,
        _ => 1,
    };
    xml.split('<')
        .skip(1)
        .scan(0, |depth, tag| {
            *depth += change(tag);
            Some(*depth)
        })
        .any(|depth: i32| depth > DEEPEST as i32)
}

pub(crate) fn open(file: &Extent, choices: &mut Vec<&str>) -> Result<Opened, String> {
    let members = members(file)?;
    let descriptions: Vec<_> =
        members.iter().filter(|member| member.name.to_ascii_lowercase().ends_with(".xml")).collect();
    let [description] = descriptions[..] else {
        return Err("is no .iq.tar: that holds exactly one XML file".to_owned());
    };
    let text = Some(description.text()?).filter(|text| !is_too_deep(text)).ok_or("its XML is nested too deeply")?;
    let xml = roxmltree::Document::parse(&text)
        .map_err(|error| format!("its XML is damaged: {}", error.to_string().escape_debug()))?;
    let field = |name: &str| {
        xml.root_element().children().find(|node| node.has_tag_name(name)).and_then(|node| node.text()).map(str::trim)
    };
    let number = |name: &str| {
        field(name)
            .map(|text| text.parse::<f64>().map_err(|_| format!("its {name} is {}, which is no number", quoted(text))))
            .transpose()
    };
    let (kind, bytes) = match field("DataType").unwrap_or_default() {
        "int8" => (Number::Signed, 1),
        "int16" => (Number::Signed, 2),
        "int32" => (Number::Signed, 4),
        "float32" => (Number::Float, 4),
        "float64" => (Number::Float, 8),
        other => return Err(format!("its DataType is {}, which is unknown", quoted(other))),
    };
    let form = field("Format")
        .filter(|form| ["complex", "polar"].contains(form))
        .ok_or("holds no I and Q; its Format must be complex or polar")?;
    let name = description.beside(field("DataFilename").unwrap_or_default());
    let data = members.iter().find(|member| member.name == name).ok_or(format!("lacks its data, {}", quoted(&name)))?;
    let channels = number("NumberOfChannels")?.unwrap_or(1.0) as usize;
    let channel = pick_channel(choices, channels)?;
    let mut binary = Binary::one_channel(&data.extent, NumberFormat::little_endian(kind, bytes), channel, channels)?;
    if let Some(stated) = number("Samples")?.filter(|&stated| stated != binary.samples as f64) {
        return Err(format!("promises {stated} samples but has {}; copy or save it again", binary.samples));
    }
    (binary.scale, binary.is_polar) = (number("ScalingFactor")?.unwrap_or(1.0), form == "polar");
    let note =
        (binary.scale != 1.0).then(|| format!("Multiplied by its ScalingFactor, {}, to get volts.", binary.scale));
    Ok(Opened::samples(binary, number("Clock")?).with_note(note))
}
