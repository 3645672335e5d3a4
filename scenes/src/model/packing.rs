//! A model as bytes for another process of the same program: its shapes and base colours, and nothing else.

use std::collections::HashMap;
use std::sync::Arc;

use bytemuck::Pod;
use glam::{Affine2, Affine3A, Vec2, Vec3};

use super::{Bounds, Image, Instance, LocalOrigin, Material, Mesh, Model, Pixels, Sampling, Slot, Texture, Wrap};

const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp];

/// Lists of plain values, each after its length. What is shared is written where it is first used.
#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    numbers: HashMap<(usize, usize), u64>,
}

struct Reader<'a> {
    bytes: &'a [u8],
    meshes: HashMap<u64, Arc<Mesh>>,
    materials: HashMap<u64, Arc<Material>>,
    images: HashMap<u64, Arc<Image>>,
}

impl Model {
    /// Every mesh gets normals, and the UVs with which its base colour is looked up.
    pub fn pack(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        writer.list(&[self.bounds.min, self.bounds.max]);
        writer.list(&[self.local_origin.0]);
        for Instance { mesh, material, world_from_local, .. } in &self.instances {
            let texture = material.textures.get(&Slot::BaseColor).filter(|texture| texture.image.pixels().is_ok());
            writer.list(&world_from_local.to_cols_array());
            let placement = texture.map_or(0, |_| material.identity.key());
            writer.shared((mesh.identity.key(), placement), |writer| writer.mesh(mesh, texture));
            writer.shared((material.identity.key(), 0), |writer| writer.material(material, texture));
        }
        writer.bytes
    }

    pub fn unpack(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader::new(bytes);
        let ([min, max], [origin], mut instances) = (reader.array()?, reader.array()?, Vec::new());
        while !reader.bytes.is_empty() {
            let world_from_local = Affine3A::from_cols_array(&reader.array()?);
            let mesh = reader.shared(|reader| &mut reader.meshes, Reader::mesh)?;
            let material = reader.shared(|reader| &mut reader.materials, Reader::material)?;
            instances.push(Instance { mesh, material, world_from_local, object: 0 });
        }
        Some(Self { instances, bounds: Bounds { min, max }, local_origin: LocalOrigin(origin), ..Self::default() })
    }
}

impl Image {
    pub fn pack(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        writer.image(self);
        writer.bytes
    }

    pub fn unpack(bytes: &[u8]) -> Option<Self> {
        Reader::new(bytes).image()
    }
}

impl Writer {
    fn list<T: Pod>(&mut self, items: &[T]) {
        self.bytes.extend((size_of_val(items) as u64).to_ne_bytes());
        self.bytes.extend_from_slice(bytemuck::cast_slice(items));
    }

    fn shared(&mut self, key: (usize, usize), write: impl FnOnce(&mut Self)) {
        let next = self.numbers.len() as u64;
        let number = *self.numbers.entry(key).or_insert(next);
        self.list(&[number]);
        if number == next {
            write(self);
        }
    }

    fn mesh(&mut self, mesh: &Mesh, texture: Option<&Texture>) {
        let (set, transform) = texture.map_or((0, Affine2::IDENTITY), |texture| (texture.uv_set, texture.transform));
        let mut uvs: Vec<Vec2> = mesh.uvs[set].iter().map(|uv| transform.transform_point2(*uv)).collect();
        uvs.resize(mesh.positions.len(), Vec2::ZERO);
        self.list(&mesh.positions);
        if mesh.normals.is_empty() {
            self.list(&smooth_normals(mesh))
        } else {
            self.list(&mesh.normals)
        }
        self.list(&uvs);
        self.list(&mesh.colors);
        self.list(&mesh.indices);
    }

    fn material(&mut self, material: &Material, texture: Option<&Texture>) {
        let Sampling { wrap, nearest } = texture.map(|texture| texture.sampling).unwrap_or_default();
        self.list(&[material.base_color]);
        self.list(&[
            material.double_sided.into(),
            texture.is_some().into(),
            nearest.into(),
            wrap[0] as u8,
            wrap[1] as u8,
        ]);
        if let Some(Texture { image, .. }) = texture {
            self.shared((image.identity.key(), 0), |writer| writer.image(image));
        }
    }

    fn image(&mut self, image: &Image) {
        let blank = Pixels::new(1, 1);
        let pixels = image.pixels().unwrap_or(&blank);
        self.list(&[pixels.width(), pixels.height()]);
        self.list(pixels.as_raw());
    }
}

impl<'a> Reader<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, meshes: HashMap::new(), materials: HashMap::new(), images: HashMap::new() }
    }

    fn list<T: Pod>(&mut self) -> Option<Vec<T>> {
        let length = u64::from_ne_bytes(self.bytes.split_off(..8)?.try_into().ok()?);
        let bytes = self.bytes.split_off(..length as usize)?;
        Some(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }

    fn array<T: Pod, const N: usize>(&mut self) -> Option<[T; N]> {
        self.list()?.try_into().ok()
    }

    fn shared<T>(
        &mut self,
        known: fn(&mut Self) -> &mut HashMap<u64, Arc<T>>,
        read: fn(&mut Self) -> Option<T>,
    ) -> Option<Arc<T>> {
        let [number] = self.array()?;
        if !known(self).contains_key(&number) {
            let value = Arc::new(read(self)?);
            known(self).insert(number, value);
        }
        known(self).get(&number).cloned()
    }

    fn mesh(&mut self) -> Option<Mesh> {
        let mut mesh = Mesh::default();
        (mesh.positions, mesh.normals, mesh.uvs[0]) = (self.list()?, self.list()?, self.list()?);
        (mesh.colors, mesh.indices) = (self.list()?, self.list()?);
        mesh.bounds = mesh.positions.iter().copied().collect();
        Some(mesh)
    }

    fn material(&mut self) -> Option<Material> {
        let ([base_color], [double_sided, is_textured, nearest, across, down]) =
            (self.array()?, self.array::<u8, 5>()?);
        let mut material = Material { base_color, double_sided: double_sided != 0, ..Material::default() };
        if is_textured != 0 {
            let image = self.shared(|reader| &mut reader.images, Self::image)?;
            let sampling =
                Sampling { wrap: [across, down].map(|mode| WRAPS[usize::from(mode)]), nearest: nearest != 0 };
            material
                .textures
                .insert(Slot::BaseColor, Texture { image, uv_set: 0, transform: Affine2::IDENTITY, sampling });
        }
        Some(material)
    }

    fn image(&mut self) -> Option<Image> {
        let [width, height] = self.array()?;
        Some(Image::from_pixels("", Pixels::from_raw(width, height, self.list()?)?))
    }
}

fn smooth_normals(mesh: &Mesh) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; mesh.positions.len()];
    for triangle in mesh.triangles() {
        let [a, b, c] = mesh.corners(*triangle);
        triangle.iter().for_each(|vertex| sums[*vertex as usize] += (b - a).cross(c - a));
    }
    sums.into_iter().map(Vec3::normalize_or_zero).collect()
}
