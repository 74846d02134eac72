//! Keeps the instances that the roots reach, merges those that are the same, and finds the cycles.

use la_arena::Arena;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, Key, State, position};
use super::{Action, Body, Component, Instance, InstanceId, Payment, Specialized, inline, merge};

pub fn link(mut flow: Flow, roots: &[InstanceId]) -> Specialized {
    let applies = spread(&flow, |state| state.translation.depends_on_shapes);
    let meets_stranger = spread(&flow, calls_stranger);
    let used = flow.states.iter().flat_map(|state| &state.translation.closure_shapes);
    let used: FxHashSet<_> = used.copied().collect();
    flow.closures.classify(&mut flow.data, &flow.shapes, &used);

    // Instances are the same if they differ only in parts of their arguments that are never applied.
    let mut keys = Vec::new();
    for (at, Key { function, arguments, waiting }) in
        flow.states.iter().map(|state| &state.key).enumerate()
    {
        let relevant = arguments.iter().filter(|_| applies[at]).map(|&shape| {
            if meets_stranger[at] { shape } else { flow.shapes.without_strangers(shape) }
        });
        keys.push((*function, *waiting, meets_stranger[at], relevant.collect::<Vec<_>>()));
    }
    let mut numbers = FxHashMap::default();
    let mut kept = Vec::new();
    let mut keep = |old: InstanceId, kept: &mut Vec<InstanceId>| {
        *numbers.entry(&keys[position(old)]).or_insert_with(|| {
            kept.push(old);
            InstanceId::from_raw((kept.len() as u32 - 1).into())
        })
    };
    let roots: Vec<_> = roots.iter().map(|&root| keep(root, &mut kept)).collect();
    let mut instances = Arena::new();
    while let Some(&old) = kept.get(instances.len()) {
        let state = &mut flow.states[position(old)];
        let function = state.key.function;
        let mut blocks = std::mem::take(&mut state.translation.blocks);
        for step in blocks.values_mut().flat_map(|block| &mut block.steps) {
            if let Action::Call { callee, .. } = &mut step.action {
                *callee = keep(*callee, &mut kept);
            }
        }
        let source = &flow.program.functions[function];
        let classes = source.variables.values().map(|variable| variable.class).collect();
        let classes = inline::classes(&mut blocks, classes);
        let body = Body::new(blocks, source.entry);
        instances.alloc(Instance {
            function,
            span: source.span,
            parameters: source.parameters.clone(),
            classes,
            body,
            raises: state.raises,
            component: 0,
        });
    }
    let holds_closure = |&(_, &old): &(_, &InstanceId)| {
        flow.states[position(old)].key.arguments.iter().any(|&shape| !flow.shapes[shape].is_plain())
    };
    let takes_closure = instances
        .iter()
        .map(|(id, _)| id)
        .zip(&kept)
        .filter(holds_closure)
        .map(|(id, _)| id)
        .collect();
    let before = components(&mut instances);
    let stand_ins = merge::merge(&mut instances, &before);
    let roots = roots.into_iter().map(|root| stand_ins[position(root)]).collect();
    inline::Inliner { data: &flow.data, instances: &mut instances, takes_closure }.run(&before);
    let components = components(&mut instances);
    Specialized { data: flow.data, instances, roots, components }
}

fn calls_stranger(state: &State) -> bool {
    let mut steps = state.translation.blocks.values().flat_map(|block| &block.steps);
    steps.any(|step| matches!(step.action, Action::MayRaise { only_predefined: false }))
}

/// For each instance, whether it or one that it calls has the property.
fn spread(flow: &Flow, has: impl Fn(&State) -> bool) -> Vec<bool> {
    let mut callers = vec![Vec::new(); flow.states.len()];
    for (caller, state) in flow.states.iter().enumerate() {
        for step in state.translation.blocks.values().flat_map(|block| &block.steps) {
            if let Action::Call {
                callee, payment: Payment::Charged | Payment::AtMostOnce, ..
            } = step.action
            {
                callers[position(callee)].push(caller);
            }
        }
    }
    let mut found: Vec<_> = flow.states.iter().map(has).collect();
    let mut pending: Vec<_> = (0..found.len()).filter(|&at| found[at]).collect();
    while let Some(callee) = pending.pop() {
        for &caller in &callers[callee] {
            if !std::mem::replace(&mut found[caller], true) {
                pending.push(caller);
            }
        }
    }
    found
}

fn components(instances: &mut Arena<Instance>) -> Vec<Component> {
    let mut graph = DiGraph::<InstanceId, ()>::new();
    for (id, _) in instances.iter() {
        graph.add_node(id);
    }
    let node = |id: InstanceId| NodeIndex::new(position(id));
    for (id, instance) in instances.iter() {
        for (callee, ..) in instance.body.callees() {
            graph.add_edge(node(id), node(callee), ());
        }
    }
    let cycles = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
    cycles
        .map(|(number, nodes)| {
            let mut members: Vec<_> = nodes.iter().map(|&node| graph[node]).collect();
            members.sort_unstable();
            members.iter().for_each(|&member| instances[member].component = number);
            let repeats = members.len() > 1
                || graph.contains_edge(nodes[0], nodes[0])
                || !instances[members[0]].body.loop_heads.is_empty();
            Component { members, repeats }
        })
        .collect()
}
