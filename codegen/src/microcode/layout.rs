//! Addresses for the supervisor's variables and ports, and the words of its program.

use std::collections::BTreeMap;

use pwdpd_model::engine::supervisor::MemorySizes;
use pwdpd_model::engine::{EnginePlan, Port};

use super::instruction::{FieldKind, Instruction, Label, Opcode, Place};

pub(crate) struct ProgramLine {
    /// Lines of comment that stand before it.
    pub heading: Vec<String>,
    pub operation: usize,
    /// The result or where to go, and the two operands.
    pub fields: [usize; 3],
    pub meaning: String,
}

pub(crate) struct Constant {
    pub address: usize,
    pub code: i64,
    pub meaning: String,
}

/// The memory holds a page for each set and for each antenna, and then all other variables and the constants.
pub(crate) struct Microcode {
    pub steps: Vec<ProgramLine>,
    pub constants: Vec<Constant>,
    /// In the order of their addresses. Those that are read follow a group for the replay's sums.
    pub read_ports: Vec<Port>,
    pub written_ports: Vec<Port>,
    pub sizes: MemorySizes,
    /// How deep calls nest.
    pub depth: usize,
}

fn distinct<'a>(places: impl Iterator<Item = &'a Place>) -> Vec<Place> {
    let mut seen = Vec::new();
    for place in places {
        if !seen.contains(place) {
            seen.push(place.clone());
        }
    }
    seen
}

fn position<T: PartialEq>(listed: &[T], wanted: &T) -> usize {
    listed.iter().position(|other| other == wanted).expect("it was listed")
}

fn results(instruction: &Instruction) -> Option<&Place> {
    if let Instruction::Compute(result, ..) = instruction { Some(result) } else { None }
}

fn operands(instruction: &Instruction) -> Vec<&Place> {
    match instruction {
        Instruction::Compute(_, _, a, b) | Instruction::Compare(a, b, ..) => vec![a, b],
        _ => Vec::new(),
    }
}

fn ports_among(places: &[Place]) -> Vec<Port> {
    Port::ALL.iter().copied().filter(|&port| places.contains(&Place::Port(port))).collect()
}

/// How deep the calls nest that are made from `start` until the next function.
fn depth(instructions: &[Instruction], labels: &BTreeMap<Label, usize>, start: usize) -> usize {
    let starts = labels.iter().filter(|(label, _)| matches!(label, Label::Function(_))).map(|(_, &start)| start);
    let end = starts.filter(|&other| other > start).min().unwrap_or(instructions.len());
    let below = instructions[start..end].iter().map(|instruction| match instruction {
        Instruction::Call(name) => 1 + depth(instructions, labels, labels[&Label::Function(name.clone())]),
        _ => 0,
    });
    below.max().unwrap_or(0)
}

impl Microcode {
    /// Ports are read in groups, and a number within one has this many bits.
    pub(crate) const PLACE_BITS: u32 = 4;

    pub(crate) fn read_groups(&self) -> usize {
        1 + self.read_ports.len().div_ceil(1 << Self::PLACE_BITS)
    }

    pub(super) fn new(
        plan: &EnginePlan,
        instructions: &[Instruction],
        labels: &BTreeMap<Label, usize>,
        mut headings: BTreeMap<usize, Vec<String>>,
    ) -> Self {
        let (read, written) =
            (distinct(instructions.iter().flat_map(operands)), distinct(instructions.iter().filter_map(results)));
        let (mut read_ports, written_ports) = (ports_among(&read), ports_among(&written));
        read_ports.retain(|port| !Port::SUMS.contains(port));
        let of_kind = |kind: FieldKind| distinct(written.iter().chain(&read).filter(|place| place.kind() == kind));
        let [page, antenna_page, rest] = [FieldKind::ForSet, FieldKind::ForAntenna, FieldKind::Plain].map(of_kind);
        let sizes @ MemorySizes { first_for_antenna, first_shared, address_bits } = MemorySizes::new(plan);
        let has_room = page.len() <= 1 << MemorySizes::PAGE_BITS
            && antenna_page.len() <= 1 << MemorySizes::ANTENNA_PAGE_BITS
            && first_shared + rest.len() <= 1 << address_bits
            && instructions.len() < 1 << MemorySizes::COUNTER_BITS.min(sizes.field_bits())
            && Opcode::ALL.len() <= 1 << MemorySizes::OPERATION_BITS;
        assert!(has_room, "the supervisor's program has outgrown MemorySizes");

        let field = |place: &Place, ports: &[Port], first_port: usize| {
            let address = match (place, place.kind()) {
                (Place::Port(port), _) if Port::SUMS.contains(port) => position(&Port::SUMS, port),
                (Place::Port(port), _) => first_port + position(ports, port),
                (_, FieldKind::ForSet) => position(&page, place),
                (_, FieldKind::ForAntenna) => first_for_antenna + position(&antenna_page, place),
                _ => first_shared + position(&rest, place),
            };
            (place.kind() as usize) << address_bits | address
        };
        let mut step = |(address, instruction): (usize, &Instruction)| {
            let (operation, target) = match instruction {
                Instruction::Compute(result, operation, ..) => (*operation, field(result, &written_ports, 0)),
                Instruction::Compare(.., true, label) => (Opcode::JumpIfLess, labels[label]),
                Instruction::Compare(.., false, label) => (Opcode::JumpUnlessLess, labels[label]),
                Instruction::Jump(label) => (Opcode::Jump, labels[label]),
                Instruction::Call(name) => (Opcode::Call, labels[&Label::Function(name.clone())]),
                Instruction::Return => (Opcode::Return, 0),
                Instruction::Wait => (Opcode::Wait, 0),
                Instruction::Start(task) => (Opcode::Start, *task as usize),
                Instruction::Flag(event) => (Opcode::Flag, *event as usize),
            };
            let operand = |index: usize| {
                operands(instruction).get(index).map_or(0, |place| field(place, &read_ports, 1 << Self::PLACE_BITS))
            };
            ProgramLine {
                heading: headings.remove(&address).unwrap_or_default(),
                operation: operation as usize,
                fields: [target, operand(0), operand(1)],
                meaning: instruction.meaning(|label| labels[label]),
            }
        };
        let constant = |(address, place): (usize, &Place)| match place {
            Place::Constant(value) => Some(Constant { address, code: value.0, meaning: place.to_string() }),
            _ => None,
        };
        Self {
            steps: instructions.iter().enumerate().map(&mut step).collect(),
            constants: (first_shared..).zip(&rest).filter_map(constant).collect(),
            sizes,
            depth: depth(instructions, labels, 0),
            read_ports,
            written_ports,
        }
    }

    /// A step as a Verilog literal's digits.
    pub(crate) fn hex(&self, step: &ProgramLine) -> String {
        let word = step.fields.iter().fold(step.operation, |word, field| word << self.sizes.field_bits() | field);
        format!("{word:0digits$x}", digits = self.sizes.instruction_bits().div_ceil(4) as usize)
    }
}
