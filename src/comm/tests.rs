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
        let batches: Vec<_> = (0..size).map(|to| vec![rank as u128; to]).collect();
        for (from, message) in comm.all_to_all(&batches).iter().enumerate() {
            assert_eq!(message.items::<u128>(), vec![from as u128; rank]);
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
