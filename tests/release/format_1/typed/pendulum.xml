<mujoco model="Pendulum">
  <worldbody>
    <body name="bob" pos="0 0 1">
      <joint name="pivot" axis="0 1 0" damping="0.05"/>
      <geom type="capsule" fromto="0 0 0 0 0 -0.4" size="0.02"/>
    </body>
  </worldbody>
  <keyframe><key name="raised" qpos="0.8"/></keyframe>
</mujoco>
