//! Keeps the instances that the roots reach, merges those that are the same, and finds the cycles.

use la_arena::Arena;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, position};
use super::{Action, Body, Component, Instance, InstanceId, Payment, Specialized, depth_first};

pub fn link(mut flow: Flow, roots: &[InstanceId]) -> Specialized {
    let shaped = depend_on_shapes(&flow);
    let used = flow.states.iter().flat_map(|state| &state.translation.closure_shapes);
    let used: FxHashSet<_> = used.copied().collect();
    flow.closures.classify(&mut flow.data, &flow.shapes, &used);

    let keys: Vec<_> = (flow.states.iter().zip(shaped).enumerate())
        .map(|(at, (state, shaped))| (state.key.function, state.key.waiting, shaped.then_some(at)))
        .collect();
    let mut numbers = FxHashMap::default();
    let mut kept = Vec::new();
    let mut keep = |old: InstanceId, kept: &mut Vec<InstanceId>| {
        *numbers.entry(keys[position(old)]).or_insert_with(|| {
            kept.push(old);
            InstanceId::from_raw((kept.len() as u32 - 1).into())
        })
    };
    let roots = roots.iter().map(|&root| keep(root, &mut kept)).collect();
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
        let (postorder, loop_heads) = depth_first(source.entry, |block| blocks[block].successors());
        let body = Body { blocks, postorder, loop_heads };
        instances.alloc(Instance {
            function,
            span: source.span,
            parameters: source.parameters.clone(),
            body,
            raises: state.raises,
            component: 0,
        });
    }
    let components = components(&mut instances);
    Specialized { data: flow.data, instances, roots, components }
}

/// For each instance, whether it applies a closure or passes its arguments on to one that does.
fn depend_on_shapes(flow: &Flow) -> Vec<bool> {
    let mut callers = vec![Vec::new(); flow.states.len()];
    for (caller, state) in flow.states.iter().enumerate() {
        for step in state.translation.blocks.values().flat_map(|block| &block.steps) {
            if let Action::Call { callee, payment: Payment::Charged, .. } = step.action {
                callers[position(callee)].push(caller);
            }
        }
    }
    let mut shaped: Vec<_> = flow.states.iter().map(|s| s.translation.depends_on_shapes).collect();
    let mut pending: Vec<_> = (0..shaped.len()).filter(|&at| shaped[at]).collect();
    while let Some(callee) = pending.pop() {
        for &caller in &callers[callee] {
            if !std::mem::replace(&mut shaped[caller], true) {
                pending.push(caller);
            }
        }
    }
    shaped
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
