/// What a frame needs now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// [`crate::Card::begin`].
    Beginning,
    /// [`crate::Frame::submit`].
    Step,
    /// [`crate::Frame::absorb`], of a step that is in flight.
    Landing,
}
