// Filament on WebGL, lit by the panorama alone, with multisampling.
/* global Filament */

const [MODEL, LIGHT, SKY] = ['model.glb', 'panorama_ibl.ktx', 'panorama_skybox.ktx'].map((name) => `/inputs/${name}`);
// Turns cmgen's cube to where Blender has the panorama.
const QUARTER_TURN = [0, 0, -1, 0, 1, 0, 1, 0, 0];

/**
 * @param {Filament.Engine} engine
 * @returns {Promise<Filament.Scene>} the model without its lamps, under the panorama
 */
async function loadScene(engine) {
  const scene = engine.createScene();
  const light = engine.createIblFromKtx1(LIGHT);
  light.setIntensity(1);
  light.setRotation(QUARTER_TURN);
  scene.setIndirectLight(light);
  scene.setSkybox(engine.createSkyFromKtx1(SKY));

  const model = engine.createAssetLoader().createAsset(MODEL);
  await new Promise((loaded) => model.loadResources(loaded, null, null, 1));
  model.getInstance().getAnimator().updateBoneMatrices();
  scene.addEntities(model.getRenderableEntities());
  return scene;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import('./program.js').View} view
 * @returns {Promise<Float32Array>} linear RGBA
 */
export async function draw(canvas, { width, height, camera, occlusion }) {
  await new Promise((ready) => Filament.init([MODEL, LIGHT, SKY], ready));
  const engine = Filament.Engine.create(canvas, { alpha: true });
  // A canvas of floats and no post-processing leave the light linear.
  const gl = canvas.getContext('webgl2');
  gl.getExtension('EXT_color_buffer_float');
  gl.drawingBufferStorage(gl.RGBA16F, width, height);
  const view = engine.createView();
  view.setPostProcessingEnabled(false);
  view.setViewport([0, 0, width, height]);
  view.setScene(await loadScene(engine));

  const distance = Math.hypot(...camera.position.map((value, axis) => value - camera.target[axis]));
  const eye = engine.createCamera(Filament.EntityManager.get().create());
  eye.setProjectionFov(camera.fov_y, width / height, distance / 500, distance * 2, Filament.Camera$Fov.VERTICAL);
  eye.lookAt(camera.position, camera.target, [0, 1, 0]);
  eye.setExposureDirect(1);
  view.setCamera(eye);

  const { HIGH, ULTRA } = Filament.View$QualityLevel;
  view.setMultiSampleAntiAliasingOptions({ enabled: true, sampleCount: 4 });
  view.setAmbientOcclusionOptions({
    enabled: occlusion,
    radius: distance / 10,
    resolution: 1,
    quality: ULTRA,
    lowPassFilter: HIGH,
  });

  const [renderer, swapChain] = [engine.createRenderer(), engine.createSwapChain()];
  renderer.render(swapChain, view);
  const pixels = new Float32Array(width * height * 4);
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, null);
  gl.readPixels(0, 0, width, height, gl.RGBA, gl.FLOAT, pixels);
  return pixels;
}
