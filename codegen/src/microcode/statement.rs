//! Functions, statements and conditions.

use pwdpd_model::engine::supervisor::real;
use syn::{BinOp, Block, Expr, FnArg, ImplItemFn, Pat, Stmt, UnOp};

use super::Translator;
use super::instruction::{Instruction, Label, Opcode, Place};

fn name_of(pattern: &Pat) -> String {
    let Pat::Ident(name) = pattern else { panic!("the supervisor's variables have plain names") };
    name.ident.to_string()
}

impl Translator<'_> {
    pub(super) fn declare_function(&mut self, function: &ImplItemFn) {
        let parameters = function.sig.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(parameter) => Some(name_of(&parameter.pat)),
            FnArg::Receiver(_) => None,
        });
        self.functions.insert(function.sig.ident.to_string(), parameters.collect());
    }

    pub(super) fn function_body(&mut self, function: &ImplItemFn) {
        self.function = function.sig.ident.to_string();
        self.place(&Label::Function(self.function.clone()));
        self.block(&function.block);
        self.emit(Instruction::Return);
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.stmts {
            self.temporaries = 0;
            match statement {
                Stmt::Local(syn::Local { pat, init: Some(init), .. }) => {
                    self.assign(self.local(&name_of(pat)), &init.expr)
                }
                Stmt::Expr(statement @ (Expr::If(_) | Expr::While(_)), _) | Stmt::Expr(statement, Some(_)) => {
                    self.statement(statement);
                }
                Stmt::Expr(result, None) => self.assign(self.local("result"), result),
                _ => panic!("{} has a statement that the supervisor cannot run", self.function),
            }
        }
    }

    fn statement(&mut self, statement: &Expr) {
        match statement {
            Expr::Assign(assignment) => {
                let to = self.value(&assignment.left);
                self.assign(to, &assignment.right);
            }
            Expr::Binary(binary) => {
                let operation = match binary.op {
                    BinOp::AddAssign(_) => Opcode::Add,
                    BinOp::SubAssign(_) => Opcode::Subtract,
                    BinOp::MulAssign(_) => Opcode::Multiply,
                    _ => panic!("{} has an operator that the supervisor lacks", self.function),
                };
                let (change, to) = (self.value(&binary.right), self.value(&binary.left));
                self.emit(Instruction::Compute(to.clone(), operation, to, change));
            }
            Expr::Block(inner) => self.block(&inner.block),
            Expr::If(choice) => self.choice(choice),
            Expr::While(repeat) => {
                let (again, done) = (self.new_label(), self.new_label());
                self.place(&again);
                self.jump_if(&repeat.cond, false, &done);
                self.block(&repeat.body);
                self.emit(Instruction::Jump(again));
                self.place(&done);
            }
            Expr::Return(leave) => {
                leave.expr.iter().for_each(|result| self.assign(self.local("result"), result));
                self.emit(Instruction::Return);
            }
            Expr::MethodCall(call) => self.command(call),
            _ => panic!("{} has a statement that the supervisor cannot run", self.function),
        }
    }

    fn choice(&mut self, choice: &syn::ExprIf) {
        let (otherwise, done) = (self.new_label(), self.new_label());
        self.jump_if(&choice.cond, false, &otherwise);
        self.block(&choice.then_branch);
        if choice.else_branch.is_some() {
            self.emit(Instruction::Jump(done.clone()));
        }
        self.place(&otherwise);
        choice.else_branch.iter().for_each(|(_, branch)| self.statement(branch));
        self.place(&done);
    }

    /// Jumps if `condition` comes out as `wanted`.
    pub(super) fn jump_if(&mut self, condition: &Expr, wanted: bool, label: &Label) {
        match condition {
            Expr::Paren(inner) => self.jump_if(&inner.expr, wanted, label),
            Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => self.jump_if(expr, !wanted, label),
            Expr::Binary(syn::ExprBinary { op: op @ (BinOp::And(_) | BinOp::Or(_)), left, right, .. }) => {
                let (decisive, past) = (matches!(op, BinOp::Or(_)), self.new_label());
                self.jump_if(left, decisive, if decisive == wanted { label } else { &past });
                self.jump_if(right, wanted, label);
                self.place(&past);
            }
            Expr::Binary(comparison) => self.compare(comparison, wanted, label),
            flag => {
                let flag = self.value(flag);
                self.emit(Instruction::Compare(Place::Constant(real(0.0)), flag, wanted, label.clone()));
            }
        }
    }

    fn compare(&mut self, comparison: &syn::ExprBinary, wanted: bool, label: &Label) {
        let (a, b, past) = (self.value(&comparison.left), self.value(&comparison.right), self.new_label());
        let (less, more, if_less) = match comparison.op {
            BinOp::Lt(_) => (a, b, wanted),
            BinOp::Ge(_) => (a, b, !wanted),
            BinOp::Gt(_) => (b, a, wanted),
            BinOp::Le(_) => (b, a, !wanted),
            BinOp::Ne(_) | BinOp::Eq(_) => {
                let if_unequal = wanted == matches!(comparison.op, BinOp::Ne(_));
                self.emit(Instruction::Compare(
                    a.clone(),
                    b.clone(),
                    true,
                    if if_unequal { label } else { &past }.clone(),
                ));
                (b, a, if_unequal)
            }
            _ => panic!("{} has a comparison that the supervisor lacks", self.function),
        };
        self.emit(Instruction::Compare(less, more, if_less, label.clone()));
        self.place(&past);
    }
}
