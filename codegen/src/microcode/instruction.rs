//! The supervisor's instructions, before they have addresses.

use std::fmt::{self, Display};

use pwdpd_model::engine::supervisor::{REAL, Real};
use pwdpd_model::engine::{Event, Port, Task};

use crate::template::upper_snake_case;

/// Where a value is.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Place {
    Constant(Real),
    /// By its owner and its name. Those of the owners `set` and `antenna` exist once for each.
    Variable(String, String),
    Port(Port),
}

impl Place {
    pub(super) fn local(function: &str, name: &str) -> Self {
        Self::Variable(function.to_owned(), name.to_owned())
    }

    pub(super) fn kind(&self) -> FieldKind {
        match self {
            Self::Variable(owner, _) if owner == "set" => FieldKind::ForSet,
            Self::Variable(owner, _) if owner == "antenna" => FieldKind::ForAntenna,
            Self::Port(_) => FieldKind::Port,
            _ => FieldKind::Plain,
        }
    }
}

/// The top bits of an operand or a result, which say what its address is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Plain,
    ForSet,
    Port,
    ForAntenna,
}

impl FieldKind {
    pub(crate) const ALL: [Self; 4] = [Self::Plain, Self::ForSet, Self::Port, Self::ForAntenna];
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    Function(String),
    Branch(usize),
}

/// The first field of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opcode {
    Add,
    Subtract,
    Multiply,
    Divide,
    Floor,
    JumpIfLess,
    JumpUnlessLess,
    Jump,
    Call,
    Return,
    Wait,
    Start,
    Flag,
}

impl Opcode {
    pub(crate) const ALL: [Self; 13] = [
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Floor,
        Self::JumpIfLess,
        Self::JumpUnlessLess,
        Self::Jump,
        Self::Call,
        Self::Return,
        Self::Wait,
        Self::Start,
        Self::Flag,
    ];
}

pub(super) enum Instruction {
    /// The result's place comes first.
    Compute(Place, Opcode, Place, Place),
    /// Jumps if whether the first is less than the second equals the flag.
    Compare(Place, Place, bool, Label),
    Jump(Label),
    Call(String),
    Return,
    Wait,
    Start(Task),
    Flag(Event),
}

impl Instruction {
    pub(super) fn copy(to: Place, from: Place) -> Self {
        Self::Compute(to, Opcode::Add, from, Place::Constant(Real(0)))
    }

    /// As the listing shows it. `address` says where a label is.
    pub(super) fn meaning(&self, address: impl Fn(&Label) -> usize) -> String {
        match self {
            Self::Compute(to, Opcode::Floor, from, _) => format!("{to} = floor({from})"),
            Self::Compute(to, Opcode::Add, from, Place::Constant(Real(0))) => format!("{to} = {from}"),
            Self::Compute(to, operation, a, b) => {
                format!("{to} = {a} {} {b}", ["+", "-", "*", "/"][*operation as usize])
            }
            Self::Compare(a, b, if_less, label) => {
                format!("if {a} {} {b}, go to {}", if *if_less { "<" } else { ">=" }, address(label))
            }
            Self::Jump(label) => format!("go to {}", address(label)),
            Self::Call(function) => format!("call {function}"),
            Self::Return => "return".to_owned(),
            Self::Wait => "wait".to_owned(),
            Self::Start(task) => format!("start {}", upper_snake_case(task)),
            Self::Flag(event) => format!("flag {}", upper_snake_case(event)),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{}", REAL.decode(value.0) as f32),
            Self::Variable(owner, name) => write!(f, "{owner}.{name}"),
            Self::Port(port) => f.write_str(&upper_snake_case(port)),
        }
    }
}
