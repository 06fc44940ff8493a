//! Values, and calls.

use std::fmt::Debug;

use pwdpd_model::engine::supervisor::{Real, real};
use pwdpd_model::engine::{Event, Port, Task, Writer};
use syn::{BinOp, Expr, ExprMethodCall, Lit, Member, UnOp};

use super::Translator;
use super::instruction::{Instruction, Opcode, Place};

fn last_name(path: &Expr) -> String {
    let Expr::Path(path) = path else { panic!("the supervisor needs a plain name here") };
    path.path.segments.last().expect("a path has a name").ident.to_string()
}

fn variant<T: Copy + Debug>(all: &[T], path: &Expr) -> T {
    let name = last_name(path);
    *all.iter().find(|variant| format!("{variant:?}") == name).expect("the program has been compiled")
}

fn field_name(field: &syn::ExprField) -> String {
    let Member::Named(name) = &field.member else { panic!("the supervisor's variables have names") };
    name.to_string()
}

fn arithmetic(operator: &BinOp) -> Option<Opcode> {
    match operator {
        BinOp::Add(_) => Some(Opcode::Add),
        BinOp::Sub(_) => Some(Opcode::Subtract),
        BinOp::Mul(_) => Some(Opcode::Multiply),
        BinOp::Div(_) => Some(Opcode::Divide),
        _ => None,
    }
}

impl Translator<'_> {
    /// The value of an expression that Rust works out in `f64`.
    pub(super) fn folded(&self, expression: &Expr) -> Option<f64> {
        match expression {
            Expr::Lit(syn::ExprLit { lit: Lit::Float(number), .. }) => number.base10_parse().ok(),
            Expr::Lit(syn::ExprLit { lit: Lit::Bool(flag), .. }) => Some(flag.value.into()),
            Expr::Path(_) => self.constants.get(&last_name(expression)).copied(),
            Expr::Paren(inner) => self.folded(&inner.expr),
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => Some(-self.folded(expr)?),
            Expr::Binary(binary) => {
                let (a, b) = (self.folded(&binary.left)?, self.folded(&binary.right)?);
                Some([a + b, a - b, a * b, a / b][arithmetic(&binary.op)? as usize])
            }
            _ => None,
        }
    }

    /// Where the value is, if it takes no instruction.
    fn at_hand(&self, expression: &Expr) -> Option<Place> {
        if let Some(number) = self.folded(expression) {
            return Some(Place::Constant(real(number)));
        }
        match expression {
            Expr::Call(conversion) if last_name(&conversion.func) == "real" => self.at_hand(&conversion.args[0]),
            Expr::Path(_) => {
                let name = last_name(expression);
                assert!(!name.starts_with(char::is_uppercase), "{name} is declared outside the supervisor's program");
                Some(self.local(&name))
            }
            Expr::Field(field) => {
                let Expr::Field(owner) = &*field.base else { return None };
                Some(Place::Variable(field_name(owner), field_name(field)))
            }
            Expr::MethodCall(call) if call.method == "get" || call.method == "is" => {
                let port = variant(Port::ALL, &call.args[0]);
                let fixed = Real::from_code(self.plan.ports[port], self.plan.coding(port).fraction);
                Some(if port.writer() == Writer::Plan { Place::Constant(fixed) } else { Place::Port(port) })
            }
            _ => None,
        }
    }

    pub(super) fn value(&mut self, expression: &Expr) -> Place {
        self.at_hand(expression).unwrap_or_else(|| {
            let temporary = self.temporary();
            self.assign(temporary.clone(), expression);
            temporary
        })
    }

    /// `to` is written once, and last.
    pub(super) fn assign(&mut self, to: Place, expression: &Expr) {
        let zero = Place::Constant(real(0.0));
        if let Some(from) = self.at_hand(expression) {
            return self.emit(Instruction::copy(to, from));
        }
        match expression {
            Expr::Paren(inner) => self.assign(to, &inner.expr),
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
                let negated = self.value(expr);
                self.emit(Instruction::Compute(to, Opcode::Subtract, zero, negated));
            }
            Expr::Binary(binary) => match arithmetic(&binary.op) {
                Some(operation) => {
                    let (a, b) = (self.value(&binary.left), self.value(&binary.right));
                    self.emit(Instruction::Compute(to, operation, a, b));
                }
                None => self.assign_condition(to, expression),
            },
            Expr::Unary(_) => self.assign_condition(to, expression),
            Expr::MethodCall(call) if call.method == "floor" => {
                let value = self.value(&call.receiver);
                self.emit(Instruction::Compute(to, Opcode::Floor, value, zero));
            }
            Expr::MethodCall(call) if call.method == "min" || call.method == "max" => {
                let (a, b, other) = (self.value(&call.receiver), self.value(&call.args[0]), self.new_label());
                self.emit(Instruction::Compare(a.clone(), b.clone(), call.method == "max", other.clone()));
                self.either(to, a, &other, b);
            }
            Expr::MethodCall(call) => {
                self.command(call);
                self.emit(Instruction::copy(to, Place::local(&call.method.to_string(), "result")));
            }
            _ => panic!("{} has an expression that the supervisor cannot work out", self.function),
        }
    }

    fn assign_condition(&mut self, to: Place, condition: &Expr) {
        let holds = self.new_label();
        self.jump_if(condition, true, &holds);
        self.either(to, Place::Constant(real(0.0)), &holds, Place::Constant(real(1.0)));
    }

    /// Copies `first`, or `second` after a jump to `other`.
    fn either(&mut self, to: Place, first: Place, other: &super::Label, second: Place) {
        let done = self.new_label();
        self.emit(Instruction::copy(to.clone(), first));
        self.emit(Instruction::Jump(done.clone()));
        self.place(other);
        self.emit(Instruction::copy(to, second));
        self.place(&done);
    }

    /// A call on `self`.
    pub(super) fn command(&mut self, call: &ExprMethodCall) {
        let name = call.method.to_string();
        match name.as_str() {
            "put" => self.assign(Place::Port(variant(Port::ALL, &call.args[0])), &call.args[1]),
            "flag" => self.emit(Instruction::Flag(variant(&Event::ALL, &call.args[0]))),
            "start" => self.emit(Instruction::Start(variant(&Task::ALL, &call.args[0]))),
            "wait" => self.emit(Instruction::Wait),
            "run" => {
                self.instructions.extend([Instruction::Start(variant(&Task::ALL, &call.args[0])), Instruction::Wait])
            }
            _ => {
                // An argument may call the same function, so all are worked out before the first is passed.
                let arguments: Vec<Place> = call.args.iter().map(|argument| self.value(argument)).collect();
                for (parameter, argument) in self.functions[&name].clone().iter().zip(arguments) {
                    self.emit(Instruction::copy(Place::local(&name, parameter), argument));
                }
                self.emit(Instruction::Call(name));
            }
        }
    }
}
