"""The certified algorithms. They see a law, and never a hypothesis or a public class."""
