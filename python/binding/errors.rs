//! The library's errors as the exceptions of `tsdpa._errors`.

use std::any::Any;

use pyo3::prelude::*;

use crate::Error;

pyo3::import_exception!(tsdpa._errors, BadCapacity);
pyo3::import_exception!(tsdpa._errors, InputError);
pyo3::import_exception!(tsdpa._errors, SolverError);

/// The options of the command that messages name, and what Python calls them.
const OPTIONS: [(&str, &str); 7] = [
    ("--round DIGITS", "round=DIGITS"),
    ("--source", "source="),
    ("--sink", "sink="),
    ("--undirected", "undirected=True"),
    ("--columns", "columns="),
    ("--algorithm ", "algorithm="),
    ("--capacity unit", "capacity=None"),
];

pub(super) fn in_python_words(message: &impl ToString) -> String {
    let replace = |text: String, (flag, keyword): &(&str, &str)| text.replace(flag, keyword);
    OPTIONS.iter().fold(message.to_string(), replace)
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error.is_bad_input() {
            true => InputError::new_err(in_python_words(&error)),
            false => SolverError::new_err(in_python_words(&error)),
        }
    }
}

/// A caught panic as an error.
pub(super) fn of_panic(panic: Box<dyn Any + Send>) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    Error::Failed(format!("internal error: {}", text.unwrap_or("no message")))
}
