/** A GLSL screen shader that paints every pixel with one expression. */
export const painting = (color, head = '') =>
  `${head}void mainImage(out vec4 fragColor, in vec2 fragCoord) {\n    fragColor = vec4(${color}, 1.0);\n}\n`;

/** The Shader panel of a viewer, as a user works it. */
export class ShaderEditor {
  static async open(viewer) {
    const editor = new ShaderEditor();
    editor.viewer = viewer;
    editor.panel = await viewer.openPanel('Shader');
    editor.box = editor.panel.getByRole('textbox', { name: 'Shader source' });
    editor.errors = editor.panel.getByRole('log', { name: 'Errors' }).getByRole('listitem');
    return editor;
  }

  /** Writes a shader that compiles, and waits for its picture. */
  async write(source) {
    await this.box.fill(source);
    await this.panel.getByText(/^Running/).waitFor();
    return this.viewer.settled();
  }

  /** Red, green and blue in the middle of the picture. */
  color() {
    return this.viewer.page
      .locator('#picture')
      .evaluate((canvas) => [...canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data])
      .then((pixel) => pixel.slice(0, 3));
  }
}
