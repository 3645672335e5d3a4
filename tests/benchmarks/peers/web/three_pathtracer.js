// three-gpu-pathtracer on WebGL, lit by the panorama alone.
import * as THREE from 'three';
import { WebGLPathTracer } from 'three-gpu-pathtracer';
import * as MikkTSpace from 'three/examples/jsm/libs/mikktspace.module.js';
import { GLTFLoader } from 'three/examples/jsm/loaders/GLTFLoader.js';
import { HDRLoader } from 'three/examples/jsm/loaders/HDRLoader.js';
import { computeMikkTSpaceTangents } from 'three/examples/jsm/utils/BufferGeometryUtils.js';

// Its rays start a fixed step off a surface, which lets light through a model of millimetres. So each is seen from this far.
const DISTANCE = 10;

/**
 * The model without its lamps, and with the tangents that glTF prescribes.
 * @param {number} scale
 * @returns {Promise<THREE.Object3D>}
 */
async function loadModel(scale) {
  const { scene: model } = await new GLTFLoader().loadAsync('/inputs/model.glb');
  for (const lamp of model.getObjectsByProperty('isLight', true)) lamp.removeFromParent();
  const meshes = model.getObjectsByProperty('isMesh', true);
  model.scale.setScalar(scale);
  for (const material of new Set(meshes.map((mesh) => mesh.material))) {
    if (!material.isMeshPhysicalMaterial) continue;
    material.attenuationDistance *= scale;
    // Specular-glossiness is exported with a huge index, which it draws black. This has the same reflectance.
    if (material.ior > 100) {
      material.ior = 1.5;
      material.specularColor.multiplyScalar(1 / 0.04);
    }
  }
  await MikkTSpace.ready;
  for (const { geometry, material } of meshes) {
    const { normal, tangent, uv } = geometry.attributes;
    const isMapped = material.normalMap || material.clearcoatNormalMap;
    // Their sign stays, as the loader has flipped the green of a mesh that came without them.
    if (isMapped && normal && uv && !tangent) computeMikkTSpaceTangents(geometry, MikkTSpace, false);
  }
  return model;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import('./program.js').View} view
 * @returns {Promise<Float32Array>} linear RGBA
 */
export async function draw(canvas, { width, height, camera, samples, bounces }) {
  const renderer = new THREE.WebGLRenderer({ canvas });
  renderer.setSize(width, height);

  const [position, target] = [camera.position, camera.target].map((point) => new THREE.Vector3(...point));
  const scale = DISTANCE / position.distanceTo(target);
  const scene = new THREE.Scene().add(await loadModel(scale));
  scene.environment = scene.background = await new HDRLoader().loadAsync('/inputs/panorama.hdr');
  scene.environment.mapping = THREE.EquirectangularReflectionMapping;

  const eye = new THREE.PerspectiveCamera(camera.fov_y, width / height, DISTANCE / 500, DISTANCE * 2);
  eye.position.copy(position.multiplyScalar(scale));
  eye.lookAt(target.multiplyScalar(scale));

  const tracer = new WebGLPathTracer(renderer);
  // Blurring caustics, as Cycles does, brings it closer than its default of 0.
  Object.assign(tracer, { bounces, filterGlossyFactor: 0.5, renderDelay: 0, renderToCanvas: false });
  tracer.tiles.set(1, 1);
  tracer.textureSize.set(2048, 2048);
  tracer.setScene(scene, eye);

  const pixels = new Float32Array(width * height * 4);
  while (tracer.samples < samples) {
    tracer.renderSample();
    // Reading waits for the sample, so that no queue of them builds up.
    renderer.readRenderTargetPixels(tracer.target, 0, 0, width, height, pixels);
    await new Promise((resume) => setTimeout(resume));
  }
  return pixels;
}
