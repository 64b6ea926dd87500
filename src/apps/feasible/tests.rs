use rand::RngExt;

use super::check::shortfall_of;
use super::{Kind, Proof, Set, Task, check, decide};
use crate::comm::{Comm, first_cause, run_threads};
use crate::model::network::Supply;
use crate::testing::{rng, tiny_network};
use crate::{Network, Options, Quantity, Requirements};

fn with_bounds(seed: u64) -> Network {
    let (mut network, rng) = (tiny_network(seed), &mut rng(!seed));
    let bounded_share = [0.0, 0.1, 0.5][seed as usize % 3];
    for capacity in network.capacities.iter() {
        let most = capacity.min(3) as u64 * u64::from(rng.random_bool(bounded_share));
        network.bounds.lower.push(rng.random_range(0..=most).into());
    }
    for node in 0..network.node_count() as u32 {
        let (amount, is_demand) = match rng.random_range(0..12u64) {
            0 => (Quantity::UNBOUNDED, false),
            size @ 1..4 => (size.into(), true),
            size @ 4..8 => ((size - 3).into(), false),
            _ => continue,
        };
        network.bounds.supplies.push(Supply {
            node,
            amount,
            is_demand,
        });
    }
    network
}

#[test]
fn the_shortfall_is_that_of_the_worst_set_and_every_proof_holds() {
    let mut seen = [0; 3];
    for seed in 0..900 {
        let network = with_bounds(seed);
        let (task, nodes) = (Task::of(&network).unwrap(), network.node_count() as u32);
        let job = |comm: &Comm| decide(comm, comm.is_root().then_some(&task), &Options::default());
        let ranks = [1, 1, 1, 2, 3][seed as usize % 5];
        let proof = first_cause(run_threads(ranks, job).unwrap())
            .unwrap()
            .unwrap();
        check(&task, &proof).unwrap();
        let (shortfall, kind) = match &proof {
            Proof::Flows(_) => (0, 2),
            Proof::Set(set) => (set.shortfall, set.kind as usize),
        };
        let sets = (0..1u32 << nodes)
            .map(|set| Vec::from_iter((0..nodes).filter(|it| set >> it & 1 == 1)));
        let all = sets
            .flat_map(|set| [Kind::Starved, Kind::Flooded].map(|it| shortfall_of(&task, it, &set)));
        assert_eq!(all.max(), Some(shortfall), "{network:?}");
        seen[kind] += 1;
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn the_checker_refuses_each_kind_of_false_proof() {
    let mut network = Network::from_arcs(3, &[(0, 1, 9), (1, 2, 5), (2, 0, 9)], &[], &[]);
    network.bounds.lower = vec![0.into(), 0.into(), 1.into()];
    let supply = |node, amount: u64, is_demand| Supply {
        node,
        amount: amount.into(),
        is_demand,
    };
    network.bounds.supplies = vec![supply(0, 4, false), supply(2, 3, true)];
    let flows = |flows: &[u128]| Proof::Flows(flows.iter().copied().collect());
    let set = |kind, shortfall| {
        Proof::Set(Set {
            kind,
            nodes: vec![2],
            shortfall,
        })
    };
    let holds = |network: &Network, proof| check(&Task::of(network).unwrap(), &proof).is_ok();
    assert!(holds(&network, flows(&[4, 4, 1])));
    for wrong in [
        &[3, 3, 0][..],
        &[6, 6, 3],
        &[5, 4, 1],
        &[5, 5, 1],
        &[3, 3, 1],
        &[4, 4],
    ] {
        assert!(!holds(&network, flows(wrong)), "{wrong:?}");
    }
    assert!(!holds(&network, set(Kind::Starved, 0)) && !holds(&network, set(Kind::Starved, 1)));
    network.bounds.supplies[1].amount = 6.into();
    assert!(holds(&network, set(Kind::Starved, 2)));
    assert!(!holds(&network, set(Kind::Starved, 1)) && !holds(&network, set(Kind::Flooded, 2)));
}

#[test]
fn the_library_refuses_requirements_without_a_meaning() {
    let network = Network::from_arcs(2, &[(0, 1, 3)], &[], &[]);
    let says = |words: &str, change: fn(&mut Requirements)| {
        let mut requirements = Requirements::default();
        change(&mut requirements);
        let error = crate::feasible(&network, &requirements, &Options::default()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    };
    says("above the capacity", |it| it.lower_bounds = vec![4.into()]);
    says("2 lower bounds for 1", |it| {
        it.lower_bounds = vec![0.into(); 2]
    });
    says("more than one", |it| {
        it.supplies = vec![(1.into(), 1.into()); 2]
    });
    says("finite", |it| {
        it.demands.push((2.into(), Quantity::UNBOUNDED))
    });
    says("no node", |it| it.demands.push((7.into(), 1.into())));
}
