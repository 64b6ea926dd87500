use super::*;
use crate::Error;

const SLOW_LINK: Link = Link {
    latency_seconds: 10.0,
    bytes_per_second: 1.0,
};

fn on_every_back_end(job: impl Fn(&Comm) + Sync) {
    for size in [1, 2, 3, 5, 8, 11] {
        assert_eq!(run_threads(size, &job).unwrap().len(), size);
        assert_eq!(run_simulated(size, SLOW_LINK, &job).unwrap().len(), size);
    }
}

#[test]
fn collectives_deliver_in_rank_order() {
    on_every_back_end(|comm| {
        let (rank, size) = (comm.rank(), comm.size());
        assert_eq!(comm.broadcast(&[rank + 7]), [7]);
        assert_eq!(comm.all_gather(rank), Vec::from_iter(0..size));
        assert_eq!(comm.all_reduce(rank, |a, b| a + b), size * (size - 1) / 2);
        let [before, all] = comm.running_sums(vec![1, rank as u64]);
        assert_eq!(before, [rank as u64, (0..rank as u64).sum()]);
        assert_eq!(all, [size as u64, (0..size as u64).sum()]);
    });
}

#[test]
fn letters_of_any_length_arrive_and_are_answered() {
    on_every_back_end(|comm| {
        let (rank, size) = (comm.rank(), comm.size());
        let letter = |from: usize, to: usize| vec![from as u128; (from + 2 * to) % 3 * 100];
        let batches: Vec<_> = (0..size).map(|to| letter(rank, to)).collect();
        let inbox = comm.deliver(&batches).into_iter();
        let expected = (0..size).map(|from| (from, letter(from, rank)));
        let expected = expected.filter(|it| !it.1.is_empty());
        assert!(inbox.map(|it| (it.0, it.1.to_vec())).eq(expected));

        let answer = |&from: &u128| [from as u8, rank as u8];
        let replies = comm.ask(&batches, |asked| asked.flatten().map(answer).collect());
        for (to, reply) in replies.iter().enumerate() {
            assert_eq!(*reply, vec![[rank as u8, to as u8]; batches[to].len()]);
        }
    });
}

#[test]
fn short_letters_cost_each_rank_a_logarithm_of_messages() {
    let sent = run_simulated(64, SLOW_LINK, |comm| {
        assert_eq!(comm.deliver(&vec![vec![1u8]; 64]).len(), 64);
        comm.messages_and_bytes()[0]
    });
    assert_eq!(sent.unwrap(), [6; 64]);
}

#[test]
fn a_trade_among_many_ranks_sends_only_its_long_parcels_straight() {
    let parcel = |from: usize, to: usize| match (to + 40 - from) % 40 {
        0 | 7 => vec![[from, to]; 200],
        distance => vec![[from, to]; distance % 3],
    };
    let sent = run_simulated(40, SLOW_LINK, |comm| {
        let leaving = Vec::from_iter((0..40).map(|to| parcel(comm.rank(), to)));
        let coming = Vec::from_iter((0..40).map(|from| parcel(from, comm.rank())));
        let mut arrived = vec![[0; 2]; coming.concat().len()];
        let sends = Vec::from_iter(leaving.iter().map(Vec::as_slice).enumerate());
        let counts = coming.iter().map(Vec::len).enumerate();
        comm.trade(&sends, split(&mut arrived, counts));
        assert_eq!(arrived, coming.concat());
        comm.messages_and_bytes()[0]
    });
    assert_eq!(sent.unwrap(), [6 + 1; 40]);
}

#[test]
fn few_neighbours_are_written_to_and_many_are_reached_by_a_relay() {
    // The last 30 ranks have no neighbours, and are left in peace.
    for (reach, messages) in [(1, 2), (19, 6)] {
        let sent = run_simulated(70, SLOW_LINK, |comm| {
            let rank = comm.rank();
            let is_near = |other: &usize| {
                let distance = rank.abs_diff(*other);
                rank < 40 && (1..=reach).contains(&distance.min(40 - distance))
            };
            let neighbours = Neighbours::new(comm, (0..40).filter(is_near).collect());
            let letter = |from: usize, to: usize| vec![from; (from + to) % 3];
            let batches = Vec::from_iter(neighbours.iter().map(|&to| letter(rank, to)));
            let before = comm.messages_and_bytes()[0];
            for (&from, message) in neighbours.iter().zip(neighbours.exchange(comm, &batches)) {
                assert_eq!(message.to_vec::<usize>(), letter(from, rank));
            }
            comm.messages_and_bytes()[0] - before
        });
        assert_eq!(sent.unwrap(), [&[messages; 40][..], &[0; 30]].concat());
    }
}

#[test]
fn a_list_keeps_its_order_however_it_is_divided() {
    on_every_back_end(|comm| {
        let (rank, size) = (comm.rank(), comm.size() as u64);
        let mut old = comm.starts(3 * rank);
        let total = old[comm.size()];
        let mut part = Vec::from_iter(old[rank]..old[rank + 1]).into();
        let even = Vec::from_iter((0..=size).map(|it| total * it / size));
        let on_root = Vec::from_iter((0..=size).map(|it| total * it.min(1)));
        for new in [even.clone(), on_root.clone(), even, on_root] {
            // With room for the whole list, rank 0 joins it in place.
            if old[1] < total && new[1] == total && size % 2 == 1 {
                std::borrow::Cow::<[u64]>::to_mut(&mut part).reserve(total as usize);
            }
            part = comm.divide_anew(part, &old, &new);
            assert_eq!(*part, Vec::from_iter(new[rank]..new[rank + 1]));
            old = new;
        }
    });
}

#[test]
fn one_rank_keeps_an_error_and_all_hear_of_it() {
    on_every_back_end(|comm| {
        let first = comm.size() / 2;
        let result = match comm.rank() >= first {
            true => Err(Error::Invalid("bad".into())),
            false => Ok(()),
        };
        let error = comm.agree(comm.agree(result)).unwrap_err();
        assert!(error.is_bad_input());
        assert_eq!(matches!(error, Error::Invalid(_)), comm.rank() == first);
    });
}

#[test]
#[should_panic(expected = "rank 2 broke")]
fn a_panic_on_one_rank_frees_the_ranks_that_wait() {
    let _ = run_simulated(4, SLOW_LINK, |comm| {
        assert!(comm.rank() != 2, "rank 2 broke");
        comm.barrier();
    });
}

#[test]
fn virtual_clocks_charge_latency_and_both_ends_of_a_link() {
    let clocks = run_simulated(3, SLOW_LINK, |comm| {
        match comm.rank() {
            0 => (1..3).for_each(|from| drop(comm.receive(from))),
            _ => comm.send(0, &[0u8; 100]),
        }
        comm.now().round()
    });
    assert_eq!(clocks.unwrap(), [210.0, 100.0, 100.0]);
}

#[test]
#[should_panic(expected = "rank 1 ended while another waited")]
fn waiting_for_a_rank_that_has_ended_fails_instead_of_hanging() {
    let _ = run_threads(2, |comm| comm.is_root().then(|| comm.receive(1)).is_some());
}

#[test]
fn the_first_ranks_can_work_as_if_there_were_no_others() {
    on_every_back_end(|comm| {
        let (size, team) = (comm.size(), comm.size().min(3));
        let found = comm.among_first(3, || (comm.sum(1), comm.among_first(2, || comm.sum(1))));
        let inner = (comm.rank() < 2).then_some(team.min(2));
        assert_eq!(found, (comm.rank() < 3).then_some((team, inner)));
        assert_eq!(
            comm.messages_and_bytes()[0] > 0,
            size > 1 && comm.rank() < 3
        );
        assert_eq!(comm.sum(1), size);
    });
}

#[test]
fn rank_0_deals_and_gathers_short_parts_along_the_tree() {
    for (each, sent_by_root) in [(3, 6), (3000, 37)] {
        let lengths = (0..50).map(|rank| each * u64::from(rank % 4 != 3));
        let spread = Vec::from_iter((0..=50).map(|rank| lengths.clone().take(rank).sum::<u64>()));
        let on_root = Vec::from_iter((0..=50).map(|rank| spread[50] * rank.min(1)));
        let part = |starts: &[u64], rank: usize| Vec::from_iter(starts[rank]..starts[rank + 1]);
        let sent = run_threads(50, |comm| {
            let whole = part(&on_root, comm.rank());
            let dealt = comm.divide_anew(whole[..].into(), &on_root, &spread);
            assert_eq!(dealt, part(&spread, comm.rank()));
            assert_eq!(comm.divide_anew(dealt, &spread, &on_root), whole);
            comm.messages_and_bytes()[0]
        });
        assert_eq!(sent.unwrap()[0], sent_by_root);
    }
}

#[test]
fn bundles_keep_the_order_and_stay_short() {
    let lengths = [0, 2, 3, 4, 40, 0, 0, 30, 1, 0, 8, 1];
    let own = |rank: usize| vec![rank; lengths[rank]];
    let found = run_threads(lengths.len(), |comm| {
        let (holders, items) = comm.bundle(own(comm.rank()).into_iter(), 10);
        assert_eq!(holders, [0, 4, 7, 8, 11]);
        let items = Vec::from_iter(items);
        assert_eq!(holders.contains(&comm.rank()), !items.is_empty());
        items
    });
    assert_eq!(
        found.unwrap().concat(),
        Vec::from_iter((0..lengths.len()).flat_map(own))
    );
}
