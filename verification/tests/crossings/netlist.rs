//! The timing paths of a core that Yosys has synthesized.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::complaints;

/// Modules that have one clock and take no part in a crossing stay closed boxes. Registers are marked before any
/// are merged, so that a flip-flop shows all the names under which a tool might keep it.
const SYNTHESIS: &str = "read_verilog -lib rtl/*.v; \
    read_verilog -mem2reg rtl/pwdpd.v rtl/*_crossing.v rtl/*_synchroniser.v rtl/pwdpd_registers.v; hierarchy -top pwdpd; proc -noopt; \
    setattr -set register 1 -set keep 1 t:$dff %co:+[Q] w:* %i w:$* %d; \
    synth -flatten -noabc -top pwdpd; write_json netlist.json";

/// A flip-flop, a closed box or a bit of a port.
pub(crate) struct Node {
    /// Such as `bus_crossing.address[3]`. A merged flip-flop has several.
    pub names: Vec<String>,
    pub clock: u64,
    inputs: Vec<u64>,
    outputs: Vec<u64>,
}

pub(crate) struct Netlist {
    pub nodes: Vec<Node>,
    /// Each pair of nodes with only logic, or nothing, from the first to the second.
    pub paths: BTreeSet<(usize, usize)>,
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().unwrap().iter()
}

/// Constants are left out.
fn nets(bits: &Value) -> Vec<u64> {
    bits.as_array().into_iter().flatten().filter_map(Value::as_u64).collect()
}

fn pins(cell: &Value, direction: &str) -> Vec<u64> {
    let is_wanted = |port: &str| cell["port_directions"][port] == direction && !["C", "clk"].contains(&port);
    entries(&cell["connections"]).filter(|(port, _)| is_wanted(port)).flat_map(|(_, bits)| nets(bits)).collect()
}

fn register_names(top: &Value) -> HashMap<u64, Vec<String>> {
    let mut names = HashMap::<u64, Vec<String>>::new();
    for (name, wire) in entries(&top["netnames"]).filter(|(_, wire)| !wire["attributes"]["register"].is_null()) {
        for (bit, net) in nets(&wire["bits"]).into_iter().enumerate() {
            names.entry(net).or_default().push(format!("{name}[{bit}]"));
        }
    }
    names
}

fn ports(top: &Value) -> impl Iterator<Item = Node> {
    entries(&top["ports"]).filter(|(name, _)| !name.ends_with("aclk")).map(|(name, port)| {
        let clock = match name.as_str() {
            name if name.starts_with("s_axil_") || name == "irq" => "s_axil_aclk",
            name if name.starts_with("s_axis_obs_") => "s_axis_obs_aclk",
            _ => "aclk",
        };
        let facing = |direction: &str| if port["direction"] == direction { nets(&port["bits"]) } else { Vec::new() };
        let clock = nets(&top["ports"][clock]["bits"])[0];
        Node { names: vec![name.clone()], clock, inputs: facing("output"), outputs: facing("input") }
    })
}

impl Netlist {
    pub(crate) fn synthesize(folder: &Path) -> Self {
        assert_eq!(complaints(Command::new("yosys").args(["-q", "-p", SYNTHESIS]).current_dir(folder)), "");
        let json: Value = serde_json::from_slice(&std::fs::read(folder.join("netlist.json")).unwrap()).unwrap();
        let top = &json["modules"]["pwdpd"];
        let (names, mut nodes, mut gates) = (register_names(top), Vec::from_iter(ports(top)), HashMap::new());
        for (name, cell) in entries(&top["cells"]) {
            let (inputs, outputs) = (pins(cell, "input"), pins(cell, "output"));
            match ["C", "clk"].iter().flat_map(|port| nets(&cell["connections"][port])).next() {
                Some(clock) => {
                    let names = names.get(&outputs[0]).cloned().unwrap_or_else(|| vec![name.clone()]);
                    nodes.push(Node { names, clock, inputs, outputs });
                }
                None => gates.extend(outputs.into_iter().map(|net| (net, inputs.clone()))),
            }
        }
        let drivers: HashMap<u64, usize> =
            nodes.iter().enumerate().flat_map(|(at, node)| node.outputs.iter().map(move |&net| (net, at))).collect();

        let mut paths = BTreeSet::new();
        for (end, node) in nodes.iter().enumerate() {
            let (mut open, mut seen) = (node.inputs.clone(), BTreeSet::new());
            while let Some(net) = open.pop() {
                if seen.insert(net) {
                    paths.extend(drivers.get(&net).map(|&start| (start, end)));
                    open.extend(gates.get(&net).into_iter().flatten());
                }
            }
        }
        Self { nodes, paths }
    }
}
