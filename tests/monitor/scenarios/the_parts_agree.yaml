What sends the patient to the emergency number is critical:
  - 09:00 patient reports SpO2 70
  - status: Emergency
    alerts: [Raised NEWS2 (critical; open)]
    patient rings: emergency

A call covers only the complaint that the nurse saw:
  - 09:00 patient reports feeling worse
  - 09:05 nurse opens the form for a call
  - 09:07 patient reports chest pain
  - 09:09 nurse saves that she spoke to them on that page
  - status: Emergency
    alerts: [Patient feels unwell (critical; open)]
    patient rings: emergency

A call that is struck out takes its acknowledgement with it:
  - 09:00 patient reports chest pain
  - 09:02 nurse rings and speaks to them
  - alerts: [Patient feels unwell (critical; acknowledged)]
    patient rings: nobody
  - 09:04 nurse strikes out the call of 09:02
  - alerts: [Patient feels unwell (critical; open)]
    messages: [Alert needs another look on Alder Ward]
    patient rings: emergency

A call that goes unanswered asks again:
  - 09:00 patient reports chest pain
  - 09:01 nurse acknowledges
  - 09:03 nurse rings and gets no answer
  - alerts: [Patient feels unwell (critical; open)]
    sounds: yes
  - 09:04 nurse strikes out the call of 09:03
  - alerts: [Patient feels unwell (critical; acknowledged)]

Chest pain survives a discharge and a readmission:
  - 09:00 patient reports chest pain
  - 09:10 nurse discharges them
  - alerts: [Patient feels unwell (critical; resolved)]
    patient rings: emergency
  - 09:30 admin readmits them to Birch Ward
  - status: Emergency
    alerts: [Patient feels unwell (critical; open)]
    messages: [Alert needs another look on Birch Ward]

A temperature alone does not put off the next full set:
  - 09:00 nurse records a normal set but SpO2 93, on oxygen, pulse 95
  - 09:50 nurse records temperature 37.1
  - next set by: "10:00"
  - 09:55 nurse records a normal set but SpO2 93, on oxygen, pulse 95
  - next set by: "10:55"

A patient who removes their band is a signal lost:
  - 09:00 band sends the last two minutes
  - status: Nothing flagged
  - 09:01 patient removes the band
  - status: Unconfirmed
  - 09:12 time has passed
  - alerts: [Live signal lost (warning; open)]
  - 09:13 nurse resolves
  - 10:30 time has passed
  - alerts: [Live signal lost (warning; resolved)]

A band that a nurse removes is not:
  - 09:00 band sends the last two minutes
  - 09:01 nurse removes the band
  - 09:20 time has passed
  - status: Nothing flagged
    alerts: []

In pregnancy a fast pulse with a fever stands until it is taken again:
  - 08:00 the patient is pregnant
  - 09:00 nurse records pulse 125, temperature 38.6
  - 11:00 watch uploads 10 minutes at RR 16
  - status: Review
    reasons: [Pulse 125 (2 h ago), Temp 38.6 (2 h ago)]
  - 11:05 nurse records pulse 80, temperature 37.0
  - status: Not scored

A baby’s limits follow their age:
  - 08:00 admin sets rr_low to 7 for the site
  - 08:00 the patient is 6 months old
  - 09:00 nurse records RR 30
  - status: Not scored
    alerts: []
  - 09:10 nurse records RR 12
  - status: Emergency
    alerts: [Low respiratory rate (critical; open)]

After a transfer only the limit that clashes gives way:
  - 08:00 admin sets rr_low to 15 for the patient
  - 08:00 admin sets rr_high to 18, spo2_low to 95 for Birch Ward
  - 09:00 admin transfers them to Birch Ward
  - limits: {rr_high: 25, rr_low: 15, spo2_low: 95}
  - 09:10 nurse records SpO2 95
  - alerts: [Vital sign past its limit (urgent; open)]

The site’s own outage is not the patient’s silence:
  - 09:00 band sends the last two minutes
  - 09:40 the site comes back after an outage
  - alerts: []
  - 09:52 time has passed
  - alerts: [Live signal lost (warning; open)]

A ward’s limits for adults do not apply to a baby:
  - 08:00 admin sets rr_high to 24, rr_low to 9 for Alder Ward
  - 08:01 the patient is 6 months old
  - 09:00 nurse records RR 30
  - alerts: []
  - 09:10 nurse records RR 12
  - status: Emergency
