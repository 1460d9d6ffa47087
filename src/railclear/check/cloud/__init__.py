"""Checks point clouds, in five stages. `run.check_clouds` puts them together.

1. **Read**: `reading.Scan` holds the files, and `Scan.read` goes through them once for any number of courses.
2. **Locate**: whoever knows where the tracks lie makes a `course.Course` for each track, on each of its lines.
3. **Place**: a course's `placing.Placer` takes points to the track frame at their own distance.
4. **Reduce**: `thinning.Sieve` keeps the few points that decide. `Scan.read` gives them as one `Sifted` a course.
5. **Judge**: `judging.judge_tracks` turns each `Located` track into slices, each one section of that track.

A course's `tap` gets the placed points near its rails during the reading, and `Sifted.tapped` holds its answers.
If they show the track to lie elsewhere, read again with a course on that line, and give the first as a rival:

    scan = Scan(paths, options, survey, progress)
    stated = scan.read([scan.course(setup, track.name, tap=Tap(measure)) for track in setup.base.tracks])
    (surveyed,) = scan.read([scan.course(setup, "1", line=line_from(stated[0].tapped))])
    track = Located(surveyed, rivals=[(Rival(text, "place"), stated[0])], doubts=[Doubted(120, 135, doubt)])
    judge_tracks(scan, [track, *map(Located, stated[1:])], notices)

Found tracks need only be among `setup.base.tracks`. Their lines may begin and end anywhere.
"""
