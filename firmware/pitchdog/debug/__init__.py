"""The debug link, through which the studio watches and steers a robot. docs/studio.md describes the protocol."""
