<?xml version="1.0"?>
<!-- A fault tree with made-up figures: how likely is it that a server room loses its cooling? -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or>
        <basic-event name="leak"/>
        <gate name="no_power"/>
        <gate name="too_few_pumps"/>
      </or>
    </define-gate>
    <define-gate name="no_power">
      <and>
        <basic-event name="grid"/>
        <basic-event name="generator"/>
      </and>
    </define-gate>
    <define-gate name="too_few_pumps">
      <atleast min="2">
        <basic-event name="pump_a"/>
        <basic-event name="pump_b"/>
        <basic-event name="pump_c"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump">
      <exponential><float value="2e-6"/><system-mission-time/></exponential>
    </define-parameter>
    <define-basic-event name="leak"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="grid"><float value="0.02"/></define-basic-event>
    <define-basic-event name="generator"><float value="0.05"/></define-basic-event>
    <define-basic-event name="pump_a"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="pump_b"><parameter name="pump"/></define-basic-event>
    <define-basic-event name="pump_c"><parameter name="pump"/></define-basic-event>
  </model-data>
</opsa-mef>
