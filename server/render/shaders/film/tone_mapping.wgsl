// Curves that fit linear light to what a display can show.

const CLAMP = 0u;
const NEUTRAL = 1u;
const ACES = 2u;
// Numbers to be written as they are: a debug view, or linear light for EXR.
const UNTOUCHED = 3u;
const AGX = 4u;
override TONE_MAPPING: u32 = NEUTRAL;

// Khronos PBR Neutral: colours stay true up to a knee, and only highlights are squeezed and whitened.
fn neutral(linear: vec3f) -> vec3f {
    const F0 = 0.04;
    const KNEE = 0.8 - F0;
    const WHITENING = 0.15;
    // Takes off the grey that every dielectric reflects, so that a base colour comes out as itself.
    let darkest = min(linear.r, min(linear.g, linear.b));
    let color = linear - select(F0, darkest - darkest * darkest / (4.0 * F0), darkest < 2.0 * F0);
    let peak = max_component(color);
    if peak <= KNEE {
        return color;
    }
    let squeezed = 1.0 - square(1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(squeezed), color * (squeezed / peak), 1.0 / (WHITENING * (peak - squeezed) + 1.0));
}

// Stephen Hill's fit to the ACES reference rendering and sRGB output transforms. The matrices are written by rows.
fn aces(linear: vec3f) -> vec3f {
    let into_aces = mat3x3f(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    let out_of_aces = mat3x3f(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);
    // The curve darkens mid-grey by this much, which glTF viewers make up for. Brighter light would overflow its squares.
    let x = (min(linear, vec3f(1e15)) / 0.6) * into_aces;
    return ((x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081)) * out_of_aces;
}

// Troy Sobotka's AgX, as Blender has it in Rec. 2020, with Benjamin Wrensch's polynomial for its curve. The primaries are
// drawn together first, so that any bright colour goes to white without changing its hue. The matrices are by columns.
fn agx(linear: vec3f) -> vec3f {
    let into_wide = mat3x3f(0.6274, 0.0691, 0.0164, 0.3293, 0.9195, 0.0880, 0.0433, 0.0113, 0.8956);
    let inset = mat3x3f(0.856627, 0.137319, 0.111898, 0.095121, 0.761242, 0.076799, 0.048252, 0.101439, 0.811302);
    let outset = mat3x3f(1.127101, -0.141330, -0.141330, -0.110607, 1.157824, -0.110607, -0.016494, -0.016494, 1.251936);
    let out_of_wide = mat3x3f(1.6605, -0.1246, -0.0182, -0.5876, 1.1329, -0.1006, -0.0728, -0.0083, 1.1187);
    // From 10 stops below mid-grey to 6.5 above.
    let x = saturate((log2(max(inset * (into_wide * linear), vec3f(1e-10)) / 0.18) + 10.0) / 16.5);
    let shown = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return out_of_wide * pow(max(outset * shown, vec3f(1e-10)), vec3f(2.2));
}

fn tone_map(linear: vec3f) -> vec3f {
    switch TONE_MAPPING {
        case NEUTRAL: { return neutral(linear); }
        case ACES: { return saturate(aces(linear)); }
        case AGX: { return saturate(agx(linear)); }
        default: { return linear; }
    }
}
