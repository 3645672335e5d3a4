// How the tracing shaders loop. It makes no difference on a GPU, but a software driver needs it.
//
// Lavapipe runs eight rays in step, and checks whether all have left a loop only at the end of its body. So loops
// here break at their end: one that tests at its start would cost a whole round more.
//
// In Mesa 22, rays that leave such a loop early go on overwriting their results, unless the loop has a second exit.
// Counting turns up to this limit, which is never reached, is that exit.
const MOST_TURNS = 0x10000000u;

// Lavapipe also ends every loop after one round once a shader has made 65,535 rounds in all.
fn loops_still_run() -> bool {
    var rounds = 0u;
    var left = 1u + min(frame.sample_count, 1u);
    while left != 0u {
        rounds++;
        left >>= 1u;
    }
    return rounds == 2u;
}
