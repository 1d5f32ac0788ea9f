// An eye that orbits the mechanism, which lies within the unit sphere.

const PERSPECTIVE = 0.2; // one over the eye's distance
const VIEWS = { front: [0, 0], top: [0, Math.PI / 2], right: [Math.PI / 2, 0], isometric: [Math.PI / 4, 0.6155] };

class Camera {
  constructor(scene) {
    Object.assign(this, { scene, width: 1, height: 1 });
    this.look("home");
  }

  look(view) {
    [this.azimuth, this.elevation] = VIEWS[view] || this.scene.angles;
    this.perspective = view === "home" && !this.scene.planar ? PERSPECTIVE : 0;
    this.turn(0, 0);
    this.fit();
  }

  turn(across, upwards) {
    this.azimuth += across;
    this.elevation = clamp(this.elevation + upwards, -Math.PI / 2, Math.PI / 2);
    const { front, up } = this.scene;
    const level = mix(Math.cos(this.azimuth), front, Math.sin(this.azimuth), cross(up, front));
    const [cos, sin] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    const [towardsEye, above] = [mix(cos, level, sin, up), mix(cos, up, -sin, level)];
    this.axes = [cross(above, towardsEye), above, towardsEye];
  }

  // `scale` is in pixels for each unit of the scene, and `centre` is what the middle of the picture shows.
  fit() {
    const { outline } = this.scene;
    const [low, high] = [[Infinity, Infinity], [-Infinity, -Infinity]];
    for (let i = 0; i < outline.length; i += 3) {
      const point = this.flattened(outline.subarray(i, i + 3));
      for (const axis of [0, 1]) {
        low[axis] = Math.min(low[axis], point[axis]);
        high[axis] = Math.max(high[axis], point[axis]);
      }
    }
    const span = mix(1, high, -1, low).map((size) => Math.max(size, 0.02));
    this.centre = mix(0.5, low, 0.5, high);
    this.scale = this.fittedScale = Math.min((0.88 * this.width) / span[0], (0.8 * this.height) / span[1]);
  }

  zoom(factor) {
    this.scale = clamp(this.scale * factor, this.fittedScale / 50, this.fittedScale * 1000);
  }

  pan(right, down) {
    this.centre = mix(1, this.centre, 1 / this.scale, [-right, down]);
  }

  flattened(point) {
    const [x, y, depth] = this.axes.map((axis) => dot(axis, point));
    const shrink = 1 - this.perspective * depth;
    return [x / shrink, y / shrink, depth];
  }

  toPixels(point) {
    const [x, y, depth] = this.flattened(point);
    const { width, height, scale, centre } = this;
    return [width / 2 + scale * (x - centre[0]), height / 2 - scale * (y - centre[1]), depth];
  }
}
