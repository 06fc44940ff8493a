//! What the map says about a register and its fields.

use serde::Serialize;

/// What a field does with a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Behaviour {
    /// It keeps the value.
    Stored,
    /// It keeps the value until the core changes it.
    Tracked,
    /// It cannot be written.
    Shown,
    /// It is passed on, and reads as 0.
    Command,
    /// The core sets it, and a 1 clears it.
    ClearedByOne,
    /// The core counts in it, and any write clears it.
    ClearedByWrite,
    /// It reaches an entry of a memory, which another register picks.
    Window,
}

/// Which accesses are refused while `STATUS.BUSY` is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Locked {
    /// None.
    Never,
    /// Writes.
    Writes,
    /// Reads and writes.
    All,
}

/// Some bits of a register.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Field {
    /// `VALUE` in a register that is one number.
    pub name: &'static str,
    /// Its lowest bit.
    pub lsb: u32,
    /// With the sign, if it has one.
    pub bits: u32,
    /// Whether it is two's complement.
    pub signed: bool,
    /// What it reads after a reset.
    pub reset: i64,
    /// The lowest and the highest value that it takes.
    pub range: [i64; 2],
    /// What it does with a write.
    pub behaviour: Behaviour,
    pub(crate) description: &'static str,
}

const NUMBER: &str = "VALUE";

pub(crate) const fn field(name: &'static str, lsb: u32, bits: u32, description: &'static str) -> Field {
    Field {
        name,
        lsb,
        bits,
        signed: false,
        reset: 0,
        range: [0, (1 << bits) - 1],
        behaviour: Behaviour::Stored,
        description,
    }
}

pub(crate) const fn flag(name: &'static str, lsb: u32, description: &'static str) -> Field {
    field(name, lsb, 1, description)
}

/// The only field of a register that is one number.
pub(crate) const fn number(bits: u32) -> Field {
    field(NUMBER, 0, bits, "")
}

impl Field {
    pub(crate) const fn with_sign(self) -> Self {
        Self { signed: true, range: [-(1 << (self.bits - 1)), (1 << (self.bits - 1)) - 1], ..self }
    }

    pub(crate) const fn behaving(self, behaviour: Behaviour) -> Self {
        Self { behaviour, ..self }
    }

    pub(crate) const fn resetting_to(self, reset: i64) -> Self {
        Self { reset, ..self }
    }

    pub(crate) const fn within(self, least: usize, most: usize) -> Self {
        Self { range: [least as i64, most as i64], ..self }
    }

    pub(crate) fn least(&self) -> i64 {
        self.range[0]
    }

    pub(crate) fn most(&self) -> i64 {
        self.range[1]
    }

    pub(crate) fn msb(&self) -> u32 {
        self.lsb + self.bits - 1
    }

    /// Whether its bits can hold an unsigned value that it does not take.
    pub fn is_narrowed(&self) -> bool {
        !self.signed && self.range != number(self.bits).range
    }

    /// Its reset value, in its own bits.
    pub(crate) fn reset_bits(&self) -> u32 {
        self.reset as u32 & self.mask() >> self.lsb
    }

    /// Ones in its bits.
    pub fn mask(&self) -> u32 {
        (u32::MAX >> (32 - self.bits)) << self.lsb
    }

    /// A register value with `value` in this field.
    pub fn holding(&self, value: usize) -> u32 {
        (value as u32) << self.lsb
    }
}

/// 32 bits at one address.
#[derive(Clone, Debug, Serialize)]
pub struct Register {
    /// As the data sheet and the C header spell it.
    pub name: String,
    /// In bytes.
    pub offset: u32,
    /// `r`, `w` or `rw`.
    pub access: &'static str,
    /// Which accesses are refused while the core is busy.
    pub locked: Locked,
    pub(crate) description: &'static str,
    /// Lowest first.
    pub fields: Vec<Field>,
}

pub(crate) fn register(
    name: &str,
    offset: u32,
    access: &'static str,
    description: &'static str,
    fields: &[Field],
) -> Register {
    let is_shown = |field: &Field| access == "r" && field.behaviour != Behaviour::Window;
    let fields = fields.iter().map(|field| if is_shown(field) { field.behaving(Behaviour::Shown) } else { *field });
    Register { name: name.to_owned(), offset, access, locked: Locked::Never, description, fields: fields.collect() }
}

impl Register {
    pub(crate) fn locking(self, locked: Locked) -> Self {
        Self { locked, ..self }
    }

    /// Its only field, if it is one number. A value that does not fit is then refused, where otherwise the bits
    /// outside the fields are ignored.
    pub fn number(&self) -> Option<&Field> {
        self.fields.first().filter(|field| field.name == NUMBER)
    }

    /// Its fields, unless it is one number.
    pub(crate) fn named_fields(&self) -> &[Field] {
        if self.number().is_some() { &[] } else { &self.fields }
    }

    /// The fields whose values are checked as it is written.
    pub(crate) fn checked_fields(&self) -> Vec<&Field> {
        let is_checked = |field: &&Field| field.is_narrowed() || (field.name == NUMBER && field.bits < 32);
        self.fields.iter().filter(is_checked).collect()
    }

    /// Whether any write is taken.
    pub fn is_writable(&self) -> bool {
        self.access != "r"
    }

    /// What it reads after a reset. `None` if that is an entry of a memory.
    pub fn reset(&self) -> Option<u32> {
        let of_field =
            |field: &Field| (field.behaviour != Behaviour::Window).then_some((field.reset as u32) << field.lsb);
        self.fields.iter().map(of_field).sum()
    }
}
