closed_loop: [[tip_a, tip_b]]
type: [3d]
