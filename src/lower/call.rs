//! Applications: of known functions, of closures, and of built-in operations.

use std::rc::Rc;

use super::body::Body;
use super::builtin::Builtin;
use super::control::{Control, Destination};
use super::expression::Lowered;
use super::library::Library;
use super::overtaking::may_raise;
use super::printing::{Printer, Printing};
use super::scope::Meaning;
use crate::cost::{Construct, native};
use crate::frontend::tree::{Expression, Kind};
use crate::ir::{Exit, Operation, ValueClass, VarId};

/// The arguments in the order of the parameters. `None` is a labelled one that is left out.
type Arguments<'a> = Vec<Option<&'a Expression>>;

/// The arguments from the first that is left out.
struct Later<'s, 'a> {
    sources: &'s [Option<&'a Expression>],
    /// If the compiler computes them before the others.
    values: Option<Vec<Option<VarId>>>,
}

impl<'a> Body<'_, 'a> {
    pub fn application(
        &mut self,
        source: &'a Expression,
        destination: Option<Destination>,
    ) -> Lowered<'a> {
        let class = source.class.into();
        let (head, mut arguments) = flattened(source);
        let callee = self.meaning_of(head).map(|callee| self.with_format(callee, &mut arguments));

        if let Some(Meaning::Builtin(builtin)) = &callee
            && let Some((own, extra)) = arguments.split_at_checked(builtin.arity())
            && let Some(own) = own.iter().copied().collect::<Option<Vec<_>>>()
        {
            let is_direct = matches!(head.kind, Kind::Primitive(_));
            if !is_direct {
                self.allocate(builtin.boxes());
            }
            if extra.is_empty() {
                return match branching(builtin, &own, is_direct, destination) {
                    Some(control) => Lowered::Control(control),
                    None => Lowered::Value(self.apply_builtin(builtin, &own)),
                };
            }
            let (given, later) = self.up_to_omission(extra);
            let (given, function) =
                self.before_function(&given, |it| it.apply_builtin(builtin, &own));
            return Lowered::Value(self.apply_in_stages(function, given, later, class));
        }

        let (given, later) = self.up_to_omission(&arguments);
        let (given, callee) = match callee {
            Some(meaning) => (self.values(given.into_iter()), Ok(meaning)),
            None => self.before_function(&given, |body| Err(body.value(head))),
        };
        if callee.is_ok() {
            self.at(head.span, |body| body.charge(Construct::Variable));
        }
        let function = match callee {
            Ok(Meaning::Function(definition))
                if definition.layers.len() == given.len() && later.sources.is_empty() =>
            {
                let (function, mut operands) = self.lifted(&definition);
                operands.extend(given);
                self.charge(Construct::Application);
                return Lowered::Value(self.emit(Operation::Call(function, operands), class));
            }
            Ok(meaning) => self.at(head.span, |body| body.read(meaning, ValueClass::Function)),
            Err(function) => function,
        };
        Lowered::Value(self.apply_in_stages(function, given, later, class))
    }

    /// The arguments before the first that is left out, and the rest.
    fn up_to_omission<'s>(
        &mut self,
        arguments: &'s [Option<&'a Expression>],
    ) -> (Vec<&'a Expression>, Later<'s, 'a>) {
        let given: Vec<_> = arguments.iter().map_while(|argument| *argument).collect();
        let sources = &arguments[given.len()..];
        let is_first = self.lowerer.unit(self.scope).tree.omission_keeps_order;
        (
            given,
            Later {
                sources,
                values: is_first.then(|| self.optional_values(sources.iter().copied())),
            },
        )
    }

    /// Computes arguments and then their function, which native code may compute first.
    fn before_function<T>(
        &mut self,
        arguments: &[&'a Expression],
        function: impl Fn(&mut Self) -> T,
    ) -> (Vec<VarId>, T) {
        let matters = arguments.iter().copied().any(may_raise);
        self.in_either_order(matters, |body| body.values(arguments.iter().copied()), function)
    }

    /// Applies a closure. Later arguments that have not run yet run afterwards, from left to right.
    fn apply_in_stages(
        &mut self,
        function: VarId,
        given: Vec<VarId>,
        Later { sources, values }: Later<'_, 'a>,
        class: ValueClass,
    ) -> VarId {
        self.charge(Construct::Application);
        let given: Vec<_> = given.into_iter().map(Some).collect();
        let first_class = if sources.is_empty() { class } else { ValueClass::Function };
        let function = self.apply_to_some(function, &given, first_class);
        let later = values
            .unwrap_or_else(|| sources.iter().map(|it| it.map(|it| self.value(it))).collect());
        self.apply_to_some(function, &later, class)
    }

    /// A built-in operation as a closure.
    pub fn wrapped(&mut self, builtin: &Builtin<'a>) -> VarId {
        let wrapper = self.lowerer.synthesise(builtin.name(), self.scope, self.span, |body| {
            let classes = builtin.parameters().into_iter();
            let arguments: Vec<_> = classes.map(|class| body.parameter(None, class)).collect();
            let result = body.expand(builtin, &arguments, &[]);
            body.close(Exit::Return(result));
        });
        self.emit(Operation::Closure(wrapper, Vec::new()), ValueClass::Function)
    }

    /// Applies a closure to the arguments before the first that is left out. If one is, the result
    /// is a function that takes it, and then does the same with the arguments after it.
    fn apply_to_some(
        &mut self,
        mut function: VarId,
        arguments: &[Option<VarId>],
        class: ValueClass,
    ) -> VarId {
        let given: Vec<_> = arguments.iter().map_while(|argument| *argument).collect();
        let Some(later) = arguments.get(given.len() + 1..) else {
            let is_nothing = given.is_empty();
            return if is_nothing {
                function
            } else {
                self.emit(Operation::Apply(function, given), class)
            };
        };
        if !given.is_empty() {
            function = self.emit(Operation::Apply(function, given), ValueClass::Function);
        }
        let held: Vec<_> = [function].into_iter().chain(later.iter().flatten().copied()).collect();
        let classes: Vec<_> = later.iter().map(|it| it.map(|it| self.class(it))).collect();
        let waiting = self.lowerer.synthesise("fun", self.scope, self.span, |body| {
            let function = body.parameter(None, ValueClass::Function);
            let mut arguments: Vec<_> =
                classes.iter().map(|class| class.map(|it| body.parameter(None, it))).collect();
            arguments.insert(0, Some(body.parameter(None, ValueClass::Other)));
            let result = body.apply_to_some(function, &arguments, ValueClass::Other);
            body.close(Exit::Return(result));
        });
        self.charge(Construct::Lambda { free_variables: held.len() as u32 });
        self.allocate(native::block(3 + held.len()));
        self.emit(Operation::Closure(waiting, held), ValueClass::Function)
    }

    /// Makes a built-in operation of a `Printf` function and its literal format.
    fn with_format(&self, callee: Meaning<'a>, arguments: &mut Arguments<'a>) -> Meaning<'a> {
        if let Meaning::Function(definition) = &callee
            && self.lowerer.unit(definition.scope).is_standard
            && let Some(printer) = Printer::named(&definition.name)
            && let position = usize::from(printer.takes_target())
            && let Some(Some(Expression { kind: Kind::Format(format, _), .. })) =
                arguments.get(position)
            && let Some(printing) = Printing::new(printer, format)
        {
            arguments.remove(position);
            return Meaning::Builtin(Builtin::Printing(Rc::new(printing)));
        }
        callee
    }
}

/// Reads `(f a) b`, `b |> f a` and `f a @@ b` as `f a b`.
fn flattened(mut head: &Expression) -> (&Expression, Arguments<'_>) {
    let mut arguments: Arguments = Vec::new();
    loop {
        let is =
            |name| matches!(&head.kind, Kind::Primitive(it) if Builtin::Primitive(it).is(name, 2));
        match (&head.kind, &arguments[..]) {
            (Kind::Apply(callee, own), _)
                if arguments.is_empty() || own.iter().all(Option::is_some) =>
            {
                arguments.splice(..0, own.iter().map(Option::as_ref));
                head = callee;
            }
            (_, &[Some(function), Some(_), ..]) if is("%apply") => {
                arguments.remove(0);
                head = function;
            }
            (_, &[Some(_), Some(function), ..]) if is("%revapply") => {
                arguments.remove(1);
                head = function;
            }
            _ => return (head, arguments),
        }
    }
}

/// The application as a branch, if it is one. `&&` and `||` under another name run both operands.
fn branching<'a>(
    builtin: &Builtin,
    arguments: &[&'a Expression],
    is_direct: bool,
    destination: Option<Destination>,
) -> Option<Control<'a>> {
    let is_condition = matches!(destination, Some(Destination::Branch { .. }));
    let against_constant = |equal| {
        (0..2).find_map(|at| match &arguments[at].kind {
            Kind::Construct(constant, fields) if fields.is_empty() => {
                Some(Control::IsConstructor { subject: arguments[1 - at], constant, equal })
            }
            _ => None,
        })
    };
    match (builtin, arguments) {
        (Builtin::Library(Library::IfZero), &[number, zero, positive]) => {
            Some(Control::IfZero([number, zero, positive]))
        }
        (Builtin::Primitive(primitive), _) => match (primitive.name.as_str(), arguments) {
            ("%sequand", [left, right]) if is_direct => Some(Control::And(left, right)),
            ("%sequor", [left, right]) if is_direct => Some(Control::Or(left, right)),
            ("%boolnot", [operand]) if is_condition => Some(Control::Not(operand)),
            ("%equal" | "%eq", [_, _]) => against_constant(true),
            ("%notequal" | "%noteq", [_, _]) => against_constant(false),
            _ => None,
        },
        _ => None,
    }
}
