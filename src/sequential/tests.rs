use crate::Algorithm::{self, *};
use crate::testing::{check_algorithm, random_network};

const ENGINES: [Algorithm; 3] = [HPrf, Mdp, Sdp];

#[test]
fn every_engine_agrees_with_the_oracle() {
    for seed in 0..300 {
        for engine in ENGINES {
            check_algorithm(&random_network(seed), engine, 1);
        }
    }
}
