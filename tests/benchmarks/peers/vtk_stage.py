"""VTK, the engine under trame and ParaViewWeb: a spot light with a shadow map, and no multisampling."""

import os
from typing import Any

import numpy as np
import vtk
from vtk.util import numpy_support

from .. import stage
from ..images import Pixels, jpeg


class VtkStage:
    def __init__(self) -> None:
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
        self.scene = vtk.vtkRenderer()
        for mesh in stage.meshes().values():
            self.scene.AddActor(actor(mesh))
        light = vtk.vtkLight()
        light.SetPosition(stage.View().light)
        light.PositionalOn()
        light.SetConeAngle(stage.SPOT_HALF_ANGLE)
        self.scene.AddLight(light)
        self.scene.SetPass(shadow_map_passes())
        self.window = vtk.vtkRenderWindow()
        self.window.SetOffScreenRendering(True)
        self.window.SetMultiSamples(0)
        self.window.SetSize(stage.FRAME_SIZE)
        self.window.AddRenderer(self.scene)
        self.camera = self.scene.GetActiveCamera()
        self.camera.SetFocalPoint(stage.TARGET)
        self.camera.SetViewAngle(stage.FOV_Y)
        self.pixels = vtk.vtkUnsignedCharArray()

    def frame(self, number: int) -> bytes:
        return jpeg(self.render(stage.orbit(number).eye), stage.JPEG_QUALITY)

    def render(self, eye: stage.Point) -> Pixels:
        width, height = stage.FRAME_SIZE
        self.camera.SetPosition(eye)
        self.scene.ResetCameraClippingRange()
        self.window.Render()
        self.window.GetPixelData(0, 0, width - 1, height - 1, 1, self.pixels, 0)
        return np.asarray(numpy_support.vtk_to_numpy(self.pixels)).reshape(height, width, 3)[::-1]


def actor(mesh: Any) -> Any:
    points, cells, data = vtk.vtkPoints(), vtk.vtkCellArray(), vtk.vtkPolyData()
    points.SetData(numpy_support.numpy_to_vtk(mesh.vertices.astype("f4"), deep=True))
    cells.SetData(3, numpy_support.numpy_to_vtkIdTypeArray(mesh.faces.ravel(), deep=True))
    data.SetPoints(points)
    data.SetPolys(cells)
    data.GetPointData().SetNormals(numpy_support.numpy_to_vtk(mesh.vertex_normals.astype("f4"), deep=True))
    mapper, placed = vtk.vtkPolyDataMapper(), vtk.vtkActor()
    mapper.SetInputData(data)
    placed.SetMapper(mapper)
    placed.GetProperty().SetColor(stage.ALBEDO)
    placed.GetProperty().BackfaceCullingOn()
    return placed


def shadow_map_passes() -> Any:
    shadows, passes = vtk.vtkShadowMapPass(), vtk.vtkRenderPassCollection()
    shadows.GetShadowMapBakerPass().SetResolution(stage.MAP_SIZE)
    passes.AddItem(shadows.GetShadowMapBakerPass())
    passes.AddItem(shadows)
    sequence, camera_pass = vtk.vtkSequencePass(), vtk.vtkCameraPass()
    sequence.SetPasses(passes)
    camera_pass.SetDelegatePass(sequence)
    return camera_pass
