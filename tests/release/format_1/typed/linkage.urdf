<robot name="Four-bar">
  <link name="world"/>
  <link name="crank"/> <link name="coupler"/> <link name="rocker"/>
  <link name="tip_a"/> <link name="tip_b"/>
  <joint name="O" type="continuous">
    <parent link="world"/> <child link="crank"/> <axis xyz="0 0 1"/>
  </joint>
  <joint name="A" type="continuous">
    <parent link="crank"/> <child link="coupler"/> <axis xyz="0 0 1"/> <origin xyz="0.1 0 0" rpy="0 0 0.9"/>
  </joint>
  <joint name="C" type="continuous">
    <parent link="world"/> <child link="rocker"/> <axis xyz="0 0 1"/> <origin xyz="0.4 0 0" rpy="0 0 1.8"/>
  </joint>
  <joint name="end_a" type="fixed"> <parent link="coupler"/> <child link="tip_a"/> <origin xyz="0.35 0 0"/> </joint>
  <joint name="end_b" type="fixed"> <parent link="rocker"/> <child link="tip_b"/> <origin xyz="0.3 0 0"/> </joint>
</robot>
